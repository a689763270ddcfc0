project:
  type: website
  output-dir: _site
  render:
    - "nbs/**/*.ipynb"

execute:
  enabled: false

format:
  html:
    toc: true
    html-math-method: katex

website:
  title: "tvp_nb"
  page-navigation: true
  sidebar:
    style: docked
    contents:
      - nbs/index.ipynb
      - section: "Data"
        contents:
          - nbs/01_data/00_periods.ipynb
          - nbs/01_data/01_read.ipynb
          - nbs/01_data/02_prepare.ipynb
          - nbs/01_data/03_shares.ipynb
          - nbs/01_data/04_examples.ipynb
      - section: "Priors"
        contents:
          - nbs/02_priors/00_least_squares.ipynb
          - nbs/02_priors/01_prior.ipynb
          - nbs/02_priors/02_calibration.ipynb
          - nbs/02_priors/03_presets.ipynb
          - nbs/02_priors/04_namespace.ipynb
      - section: "The Gibbs sampler"
        contents:
          - nbs/03_gibbs/00_state_space.ipynb
          - nbs/03_gibbs/01_smoother.ipynb
          - nbs/03_gibbs/02_drift.ipynb
          - nbs/03_gibbs/03_interweaving.ipynb
          - nbs/03_gibbs/04_covariances.ipynb
          - nbs/03_gibbs/05_volatility.ipynb
          - nbs/03_gibbs/06_sweep.ipynb
          - nbs/03_gibbs/07_chains.ipynb
      - section: "The posterior"
        contents:
          - nbs/04_posterior/00_posterior.ipynb
          - nbs/04_posterior/01_storage.ipynb
      - section: "Estimators"
        contents:
          - nbs/05_estimators/00_tvpvar.ipynb
      - section: "Convergence and model choice"
        contents:
          - nbs/06_convergence/00_rhat.ipynb
          - nbs/06_convergence/01_diagnostics.ipynb
      - section: "Identification"
        contents:
          - nbs/07_identification/00_recursive.ipynb
      - section: "Responses and multipliers"
        contents:
          - nbs/08_multipliers/00_bands.ipynb
          - nbs/08_multipliers/01_responses.ipynb
          - nbs/08_multipliers/02_multiplier.ipynb
          - nbs/08_multipliers/03_change.ipynb
      - section: "Figures"
        contents:
          - nbs/10_plots/00_theme.ipynb
          - nbs/10_plots/01_multipliers.ipynb
          - nbs/10_plots/02_responses.ipynb
      - section: "Reports and commands"
        contents:
          - nbs/11_reporting/00_findings.ipynb
          - nbs/11_reporting/01_job.ipynb
          - nbs/11_reporting/02_report.ipynb
          - nbs/11_reporting/03_results.ipynb
          - nbs/11_reporting/04_runner.ipynb
          - nbs/11_reporting/05_cli.ipynb
          - nbs/11_reporting/09_interface.ipynb
      - section: "Checks and limits"
        contents:
          - nbs/12_checks/00_choosing_the_prior.ipynb
      - section: "Replications"
        contents:
          - nbs/replications/run.ipynb
      - section: "Appendix: foundations"
        contents:
          - nbs/00_core/00_errors.ipynb
          - nbs/00_core/01_files.ipynb
          - nbs/00_core/02_kernels.ipynb
          - nbs/00_core/03_lanes.ipynb
          - nbs/00_core/04_matrices.ipynb
          - nbs/00_core/05_random.ipynb
          - nbs/00_core/06_machine.ipynb
          - nbs/00_core/07_display.ipynb
