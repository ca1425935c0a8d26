name: test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  # Are the verdicts still the committed ones? This is the quickest job, and it keeps the report.
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: make verify
      - name: Show the verdicts in the job's summary
        if: ${{ !cancelled() && hashFiles('reproduction/job-summary.md') != '' }}
        run: cat reproduction/job-summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: report
          path: reproduction

  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - name: Install XPPAUT, with which the tests compare .ode files
        run: sudo apt-get update -qq && sudo apt-get install -y -qq xppaut
      - run: make test
      - run: make test-slow

  # The notebooks print the same with conda-forge's newest packages as with our locked ones.
  conda:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: mamba-org/setup-micromamba@v3
        with:
          environment-file: environment.yml
      - run: pytest --nbval --nbval-current-env notebooks
        shell: bash -el {0}
