"""Networks as .tflite files: ours written with LiteRT's schema, and other people's as they are."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from hrvscreen.arrays import Floats
from hrvscreen.errors import InputError
from hrvscreen.inference.families.neural import run_network
from hrvscreen_export.sources.spec import Spec
from hrvscreen_export.training.cnn import Cnn

IDENTIFIER = b"TFL3"
_SCHEMA_VERSION = 3


@dataclass(frozen=True)
class Network:
    """A .tflite file that gives one chance, or one for each class."""

    data: bytes
    n_features_in_: int

    def predict_proba(self, x: Floats) -> Floats:
        outputs = run_network(self.data, x)
        if outputs.shape[1] == 1:
            outputs = np.hstack([1 - outputs, outputs])
        if not (outputs.min() >= 0 and np.allclose(outputs.sum(axis=1), 1, atol=1e-3)):
            raise InputError("the network gives no chances; end it with a sigmoid or a softmax")
        return outputs


def network(model: Network) -> Spec:
    n_outputs = run_network(model.data, np.zeros((1, model.n_features_in_))).shape[1]
    return _spec(model.data, n_outputs)


def cnn(model: Cnn) -> Spec:
    return _spec(_written(model), len(model.weights[-1]))


def _spec(data: bytes, n_outputs: int) -> Spec:
    text = base64.b64encode(data).decode("ascii")
    return {"family": "neural", "link": "shares", "tflite": text, "outputs": n_outputs}


def _written(model: Cnn) -> bytes:
    """Write our CNN as a .tflite file. It has no 1-D convolution, so a row is an image 1 high."""
    kernels, kernel_bias, dense, dense_bias = model.weights
    (length, filters), n_classes = kernels.shape, len(dense_bias)
    n_places = dense.shape[1] // filters
    width = n_places + length - 1
    graph = _Graph()
    schema = graph.schema
    row = graph.tensor("features", [1, width])
    shape = graph.constant("image_shape", np.array([1, 1, width, 1], np.int32))
    image = graph.apply("RESHAPE", [row, shape], [1, 1, width, 1], "Reshape")
    taps = graph.constant("kernels", kernels.T.reshape(filters, 1, length, 1))
    maps = graph.apply(
        "CONV_2D", [image, taps, graph.constant("kernel_bias", kernel_bias)],
        [1, 1, n_places, filters], "Conv2D", strideW=1, strideH=1, padding=schema.Padding.VALID,
        fusedActivationFunction=schema.ActivationFunctionType.RELU,
    )  # fmt: skip
    last = [maps, graph.constant("dense", dense), graph.constant("dense_bias", dense_bias)]
    logits = graph.apply("FULLY_CONNECTED", last, [1, n_classes], "FullyConnected")
    return graph.file(row, graph.apply("SOFTMAX", [logits], [1, n_classes], "Softmax", beta=1.0))


class _Graph:
    def __init__(self) -> None:
        from ai_edge_litert import schema_py_generated

        self.schema: Any = schema_py_generated
        self._tensors: list[Any] = []
        self._operators: list[Any] = []
        self._codes: list[Any] = []
        # By convention buffer 0 is empty, and stands for a tensor with no constant value.
        self._buffers = [self._part("Buffer")]

    def _part(self, kind: str, **fields: Any) -> Any:
        part = getattr(self.schema, f"{kind}T")()
        vars(part).update(fields)
        return part

    def tensor(self, name: str, shape: list[int], kind: str = "FLOAT32", buffer: int = 0) -> int:
        code = getattr(self.schema.TensorType, kind)
        self._tensors.append(self._part("Tensor", name=name, shape=shape, type=code, buffer=buffer))
        return len(self._tensors) - 1

    def constant(self, name: str, values: np.ndarray) -> int:
        self._buffers.append(self._part("Buffer", data=np.frombuffer(values.tobytes(), np.uint8)))
        kind = values.dtype.name.upper()
        return self.tensor(name, list(values.shape), kind, len(self._buffers) - 1)

    def apply(
        self, name: str, inputs: list[int], shape: list[int], options: str, **fields: Any
    ) -> int:
        code, output = getattr(self.schema.BuiltinOperator, name), self.tensor(name.lower(), shape)
        self._codes.append(self._part("OperatorCode", builtinCode=code, deprecatedBuiltinCode=code))
        operator = self._part(
            "Operator", opcodeIndex=len(self._codes) - 1, inputs=inputs, outputs=[output],
            builtinOptionsType=getattr(self.schema.BuiltinOptions, f"{options}Options"),
            builtinOptions=self._part(f"{options}Options", **fields),
        )  # fmt: skip
        self._operators.append(operator)
        return output

    def file(self, source: int, sink: int) -> bytes:
        import flatbuffers

        ends = {"inputs": [source], "outputs": [sink]}
        graph = self._part("SubGraph", tensors=self._tensors, operators=self._operators, **ends)
        model = self._part(
            "Model", version=_SCHEMA_VERSION, operatorCodes=self._codes, subgraphs=[graph],
            buffers=self._buffers,
        )  # fmt: skip
        builder = flatbuffers.Builder()
        builder.Finish(model.Pack(builder), file_identifier=IDENTIFIER)
        return bytes(builder.Output())
