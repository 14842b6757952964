# conda env create -f environment.yml && conda activate coldsky
name: coldsky
channels: [conda-forge]
dependencies:
  - python>=3.11
  - cartopy>=0.24
  - dask>=2025.1
  - geopandas>=1.0
  - h5py>=3.12
  - matplotlib-base>=3.11
  - netcdf4>=1.7.4
  - pyarrow>=18
  - rasterio>=1.4
  - rioxarray>=0.18
  - scipy>=1.14
  - shapely>=2.1.1
  - xarray>=2025.1.2
  - pip
  - pip:
      - --editable .  # and the pure Python packages that it needs
