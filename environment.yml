# Run `conda env create -f environment.yml` in a checkout. A test keeps this in step with pyproject.toml.
name: samaco
channels:
  - conda-forge
dependencies:
  - python=3.11
  - cloudpickle>=3,<3.2
  - filelock>=3.13
  - ipykernel>=6.29
  - joblib>=1.5
  - matplotlib>=3.10
  - numba>=0.61
  - numpy>=2.1
  - pandas>=2.2
  - papermill>=2.6
  - platformdirs>=4
  - psutil>=5.9
  - scipy>=1.15
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - cma>=4.6,<5
      - coco-experiment>=2.8
      - jupyter-book>=1.0.4,<2
      - optproblems>=1.3
      - sphinx-mathjax-offline>=0.0.2
      - --editable .
