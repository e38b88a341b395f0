# conda env create -f environment.yml && conda activate bwlib && bwlib rebuild
name: bwlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer
  - ipykernel
  - ipywidgets
  - joblib
  - jupyterlab
  - matplotlib
  - nbconvert
  - nbformat
  - numpy>=2
  - openpyxl
  - pandas
  - papermill
  - pooch
  - scipy
  - threadpoolctl
  - tqdm
  - pip
  - pip:
      - --editable .
