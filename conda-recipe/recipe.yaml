schema_version: 1

context:
  version: "0.3.0"

package:
  name: mda-topoext
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  noarch: python
  script: ${{ PYTHON }} -m pip install . -vv --no-deps --no-build-isolation
  python:
    entry_points:
      - mda-topoext = mda_topoext.cli:main

requirements:
  host:
    - python ${{ python_min }}.*
    - pip
    - setuptools >=64
  run:
    - python >=${{ python_min }}
    - mdanalysis >=2.4
    - matplotlib-base
    - numpy
    - scipy
    - tqdm

tests:
  - python:
      imports:
        - mda_topoext
      pip_check: true
      python_version:
        - ${{ python_min }}.*
        - 3.14.*
  - requirements:
      run:
        - python ${{ python_min }}.*
    script:
      - mda-topoext --help
      - python -m mda_topoext.example

about:
  summary: MDAnalysis plugin that reads bonds from TPR, GROMACS TOP, CGTOP and bonds files
  license: MIT
  license_file: LICENSE
