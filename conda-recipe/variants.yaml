# conda-forge sets this for its feedstocks; a local build needs it here.
python_min:
  - "3.10"
