# The bundled examples, in the order of the gallery: NAME.budworm.
example_names = [
]
