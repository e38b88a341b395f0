# conda env create -f environment.yml && conda activate bwlib && bwlib rebuild
name: bwlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipykernel
  - matplotlib
  - nbformat
  - numpy>=2
  - pandas
  - papermill
  - pooch
  - scipy
  - tqdm
  - pip
  - pip:
      - --editable .
