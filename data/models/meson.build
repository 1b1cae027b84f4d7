# The bundled models, in the order in which they are offered: NAME.model.
model_names = [
  'ludwig',
  'pitchfork',
  'harvest-constant',
  'harvest-proportional',
  'forest-delay',
  'stage-delay',
  'stage-diffusion',
  'stage-field',
  'ludwig-diffusion',
  'forest-map',
]
