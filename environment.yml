# The same as `make lab` and `make test`, for conda and for Windows:
#   conda env create -f environment.yml && conda activate qapviz
#   qapviz lab
#   pytest
name: qapviz
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - bokeh>=3.9,<4
  - charset-normalizer>=3.3
  - cloudpickle>=3
  - distributed>=2025.4
  - filelock>=4
  - ipykernel>=6.29,!=7.0.*
  - ipywidgets>=8.1
  - jupyterlab>=4.4,<5
  - numba>=0.61
  - numpy>=2
  - openpyxl>=3.1
  - pandas>=2.2
  - platformdirs>=4
  - pooch>=1.8
  - psutil>=6
  - python-calamine>=0.5.4
  - rich>=13
  - scipy>=1.15
  - typer>=0.16
  - websocket-client>=1.7
  - xlrd>=2
  - pip
  - pip:
      - loky>=3.5
      - multiprocessing-logging>=0.4,<0.5
      - --editable .[test]
