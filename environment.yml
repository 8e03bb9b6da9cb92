# conda env create -f environment.yml
name: fishlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - altair>=6.0
  - anywidget>=0.9.18
  - cloudpickle>=3.0
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.3
  - lxml>=5.0
  - mistune>=3.0
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - platformdirs>=4.0
  - psutil>=5.9
  - python-calamine>=0.5
  - python-docx>=1.2
  - scipy>=1.15
  - statsmodels>=0.14.4
  - tqdm>=4.66
  - typer>=0.18
  - vl-convert-python>=1.9,<2
  - voila>=0.5.11,<0.6
  - xlrd>=2.0.1
  - pip
  - pip:
      - chardet>=7.7
      - clevercsv>=0.8.5
      - jupyterlab-language-pack-es-ES>=4.3
      - ziamath>=0.12
      - .
