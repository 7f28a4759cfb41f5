"""One evaluator for each model family. Each checks its parameters as it reads them."""

MAX_CLASSES = 32
