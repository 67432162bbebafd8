# Loads the study that EVA_STUDY names; by default, the simulated demo in data/demo.
load_from:
  - python_module:
      module_name: eva_assets.definitions
