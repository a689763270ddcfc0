# `python start.py book` renders this with smalldocs. It uses only options of Quarto, but is not tested with Quarto itself.
project:
  type: website
  output-dir: _site
  render:
    - "nbs/**/*.ipynb"

ipynb-filters:
  - website/hide.py

execute:
  enabled: false

format:
  html:
    toc: true
    html-math-method: mathjax
    css: website/style.css
    theme: default
    code-overflow: wrap

website:
  title: "tvp_nb"
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - nbs/index.ipynb
      - nbs/start.ipynb
      - section: "The course"
        contents:
          - nbs/course/00_guide.ipynb
          - nbs/course/01_fixed_var.ipynb
          - nbs/course/02_kalman.ipynb
          - nbs/course/03_gibbs.ipynb
          - nbs/course/04_volatility.ipynb
          - nbs/course/05_convergence.ipynb
          - nbs/course/06_identification.ipynb
          - nbs/course/07_determinants.ipynb
      - nbs/model.ipynb
      - section: "1. Data"
        contents:
          - nbs/1_data/01_examples.ipynb
          - nbs/1_data/02_read.ipynb
          - nbs/1_data/03_convert.ipynb
          - nbs/1_data/04_seasons.ipynb
          - nbs/1_data/05_symptoms.ipynb
          - nbs/1_data/06_prepare.ipynb
          - nbs/1_data/07_units.ipynb
      - section: "2. Priors"
        contents:
          - nbs/2_priors/01_least_squares.ipynb
          - nbs/2_priors/02_prior.ipynb
          - nbs/2_priors/03_calibration.ipynb
          - nbs/2_priors/04_hybrid.ipynb
      - section: "3. The Gibbs sampler"
        contents:
          - nbs/3_gibbs/01_plain.ipynb
          - nbs/3_gibbs/02_state_space.ipynb
          - nbs/3_gibbs/03_smoother.ipynb
          - nbs/3_gibbs/04_drift.ipynb
          - nbs/3_gibbs/05_covariances.ipynb
          - nbs/3_gibbs/06_volatility.ipynb
          - nbs/3_gibbs/07_interweaving.ipynb
          - nbs/3_gibbs/08_sweep.ipynb
          - nbs/3_gibbs/09_stability.ipynb
          - nbs/3_gibbs/10_breaks.ipynb
          - nbs/3_gibbs/11_outliers.ipynb
          - nbs/3_gibbs/12_collapsed.ipynb
          - nbs/3_gibbs/13_selection.ipynb
          - nbs/3_gibbs/14_gaps.ipynb
      - section: "4. Models"
        contents:
          - nbs/4_models/01_posterior.ipynb
          - nbs/4_models/02_tvpvar.ipynb
          - nbs/4_models/03_fixed.ipynb
          - nbs/4_models/04_bootstrap.ipynb
          - nbs/4_models/05_specification.ipynb
          - nbs/4_models/06_steps.ipynb
          - nbs/4_models/07_hybrid.ipynb
          - nbs/4_models/08_panel.ipynb
      - section: "5. Convergence"
        contents:
          - nbs/5_convergence/01_rhat.ipynb
          - nbs/5_convergence/02_diagnostics.ipynb
          - nbs/5_convergence/03_spectra.ipynb
          - nbs/5_convergence/04_likelihoods.ipynb
          - nbs/5_convergence/05_comparison.ipynb
          - nbs/5_convergence/06_sensitivity.ipynb
      - section: "6. Identification"
        contents:
          - nbs/6_identification/01_schemes.ipynb
          - nbs/6_identification/02_responses.ipynb
          - nbs/6_identification/03_signs.ipynb
          - nbs/6_identification/04_shocks.ipynb
          - nbs/6_identification/05_variance.ipynb
          - nbs/6_identification/06_history.ipynb
          - nbs/6_identification/07_instruments.ipynb
          - nbs/6_identification/08_taxes.ipynb
          - nbs/6_identification/09_restrictions.ipynb
      - section: "7. Multipliers"
        contents:
          - nbs/7_multipliers/01_multiplier.ipynb
          - nbs/7_multipliers/02_effects.ipynb
          - nbs/7_multipliers/03_change.ipynb
          - nbs/7_multipliers/04_programmes.ipynb
          - nbs/7_multipliers/05_counterfactuals.ipynb
          - nbs/7_multipliers/06_countries.ipynb
          - nbs/7_multipliers/07_future_drift.ipynb
          - nbs/7_multipliers/08_forecasts.ipynb
          - nbs/7_multipliers/09_local_projections.ipynb
          - nbs/7_multipliers/10_scenarios.ipynb
      - section: "8. Determinants"
        contents:
          - nbs/8_determinants/01_candidates.ipynb
          - nbs/8_determinants/02_regressions.ipynb
          - nbs/8_determinants/03_student_t.ipynb
          - nbs/8_determinants/04_tests.ipynb
          - nbs/8_determinants/05_anticipation.ipynb
          - nbs/8_determinants/06_inside.ipynb
      - section: "Replications"
        contents:
          - nbs/replications/answers.ipynb
          - nbs/replications/eu_investment.ipynb
          - nbs/replications/euro_area.ipynb
          - nbs/replications/france.ipynb
          - nbs/replications/germany.ipynb
          - nbs/replications/panel.ipynb
          - nbs/replications/run.ipynb
          - nbs/replications/us.ipynb
      - section: "Checks"
        contents:
          - nbs/checks/01_what_we_checked.ipynb
          - nbs/checks/02_joint_distribution.ipynb
          - nbs/checks/03_choosing_the_prior.ipynb
          - nbs/checks/04_which_test.ipynb
          - nbs/checks/05_speed.ipynb
          - nbs/checks/06_departures.ipynb
          - nbs/checks/07_limits.ipynb
          - nbs/checks/08_references.ipynb
          - nbs/checks/09_accuracy.ipynb
          - nbs/checks/10_hybrid_sampler.ipynb
          - nbs/checks/11_determinants.ipynb
          - nbs/checks/12_panel.ipynb
      - nbs/extending.ipynb
      - nbs/glossary.ipynb
      - nbs/reference.ipynb
      - section: "Internals"
        contents:
          - section: "Core"
            contents:
              - nbs/internals/core/display.ipynb
              - nbs/internals/core/errors.ipynb
              - nbs/internals/core/executors.ipynb
              - nbs/internals/core/files.ipynb
              - nbs/internals/core/machine.ipynb
              - nbs/internals/core/theme.ipynb
          - section: "Kernels"
            contents:
              - nbs/internals/kernels/elementary.ipynb
              - nbs/internals/kernels/kernels.ipynb
              - nbs/internals/kernels/lanes.ipynb
              - nbs/internals/kernels/matrices.ipynb
              - nbs/internals/kernels/random.ipynb
              - nbs/internals/kernels/ranks.ipynb
              - nbs/internals/kernels/stability.ipynb
          - section: "Readers"
            contents:
              - nbs/internals/readers/axis.ipynb
              - nbs/internals/readers/dates.ipynb
              - nbs/internals/readers/json.ipynb
              - nbs/internals/readers/names.ipynb
              - nbs/internals/readers/numbers.ipynb
              - nbs/internals/readers/options.ipynb
              - nbs/internals/readers/periods.ipynb
              - nbs/internals/readers/sheets.ipynb
              - nbs/internals/readers/tables.ipynb
              - nbs/internals/readers/text.ipynb
          - section: "Downloads"
            contents:
              - nbs/internals/downloads/dbnomics.ipynb
              - nbs/internals/downloads/eurostat.ipynb
              - nbs/internals/downloads/web.ipynb
          - section: "Sampling"
            contents:
              - nbs/internals/sampling/chains.ipynb
              - nbs/internals/sampling/hybrid.ipynb
              - nbs/internals/sampling/hybrid_inputs.ipynb
              - nbs/internals/sampling/hybrid_labels.ipynb
              - nbs/internals/sampling/hybrid_scores.ipynb
              - nbs/internals/sampling/labelling.ipynb
              - nbs/internals/sampling/levels.ipynb
              - nbs/internals/sampling/one_equation.ipynb
              - nbs/internals/sampling/panel.ipynb
              - nbs/internals/sampling/panel_inputs.ipynb
              - nbs/internals/sampling/panel_labels.ipynb
              - nbs/internals/sampling/panel_prior.ipynb
              - nbs/internals/sampling/panel_simulated.ipynb
              - nbs/internals/sampling/record.ipynb
              - nbs/internals/sampling/resuming.ipynb
              - nbs/internals/sampling/sampling.ipynb
          - section: "Results"
            contents:
              - nbs/internals/results/bands.ipynb
              - nbs/internals/results/beyond.ipynb
              - nbs/internals/results/drift.ipynb
              - nbs/internals/results/explorer.ipynb
              - nbs/internals/results/fit.ipynb
              - nbs/internals/results/journal_tables.ipynb
              - nbs/internals/results/on_demand.ipynb
              - nbs/internals/results/overlap.ipynb
              - nbs/internals/results/panel_draws.ipynb
              - nbs/internals/results/prior_drift.ipynb
              - nbs/internals/results/recursive_form.ipynb
              - nbs/internals/results/reduction.ipynb
              - nbs/internals/results/regression_sample.ipynb
              - nbs/internals/results/responses.ipynb
              - nbs/internals/results/sheets.ipynb
              - nbs/internals/results/storage.ipynb
              - nbs/internals/results/together.ipynb
          - section: "Runs"
            contents:
              - nbs/internals/runs/job.ipynb
              - nbs/internals/runs/series.ipynb
              - nbs/internals/runs/analysis.ipynb
              - nbs/internals/runs/results.ipynb
              - nbs/internals/runs/findings.ipynb
              - nbs/internals/runs/checks.ipynb
              - nbs/internals/runs/answers.ipynb
              - nbs/internals/runs/exhibits.ipynb
              - nbs/internals/runs/method.ipynb
              - nbs/internals/runs/sections.ipynb
              - nbs/internals/runs/report.ipynb
              - nbs/internals/runs/runner.ipynb
              - nbs/internals/runs/plan.ipynb
              - nbs/internals/runs/batch.ipynb
              - nbs/internals/runs/overview.ipynb
          - section: "Studies"
            contents:
              - nbs/internals/studies/conversions.ipynb
              - nbs/internals/studies/fetch.ipynb
              - nbs/internals/studies/long_run.ipynb
              - nbs/internals/studies/published.ipynb
              - nbs/internals/studies/quoting.ipynb
              - nbs/internals/studies/replicate.ipynb
              - nbs/internals/studies/sources.ipynb
          - section: "Commands"
            contents:
              - nbs/internals/commands/cli.ipynb
              - nbs/internals/commands/lab.ipynb
              - nbs/internals/commands/others.ipynb
              - nbs/internals/commands/reference.ipynb
          - section: "Names"
            contents:
              - nbs/internals/names/convergence.ipynb
              - nbs/internals/names/data.ipynb
              - nbs/internals/names/determinants.ipynb
              - nbs/internals/names/interface.ipynb
              - nbs/internals/names/lazy.ipynb
              - nbs/internals/names/plots.ipynb
              - nbs/internals/names/priors.ipynb
              - nbs/internals/names/studies.ipynb
