# For conda users. A test keeps this list in step with pyproject.toml.
name: popmodels
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.4
  - click>=8.2
  - contourpy>=1.2
  - filelock>=3.15
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - markdown-it-py>=3
  - markupsafe>=2.1
  - matplotlib>=3.9
  - mdit-py-plugins>=0.4
  - mpmath>=1.3
  - nbformat>=5.10
  - numpy>=2
  - openpyxl>=3.1
  - papermill>=2.6
  - pillow>=10
  - pygments>=2.18
  - python-flint>=0.8
  - rich>=13
  - scipy>=1.17
  - sympy>=1.14
  - traitlets>=5.14
  # To verify the notebooks and the package:
  - distributed>=2024.8
  - hatchling>=1.27
  - hypothesis>=6.100
  - mypy>=1.11
  - nbval>=0.11
  - pytest-xdist>=3.8
  - pytest>=8
  - ruff>=0.6
  - pip
  - pip:
      - latex2mathml>=3.77
      - playwright>=1.45
      - z3-solver>=4.16
      - --editable .
