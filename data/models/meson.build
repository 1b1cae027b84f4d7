# The bundled models, in the order in which they are offered: NAME.model, and NAME.budworm for its first panes.
model_names = [
  'ludwig',
  'ludwig-dimensional',
  'saddle-node',
  'transcritical',
  'pitchfork',
  'harvest-constant',
  'harvest-proportional',
  'forest-delay',
  'forest-dimensional',
  'stage-delay',
  'stage-diffusion',
  'stage-field',
  'ludwig-diffusion',
  'forest-map',
  'forest-continuous',
]
