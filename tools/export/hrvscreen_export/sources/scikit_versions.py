"""Models that another version of scikit-learn saved.

The installed version may read their numbers differently, and the device would then match a wrong
answer. So only parts that are known to have kept their meaning are converted.
"""

import re
from collections.abc import Collection
from importlib.metadata import version

from hrvscreen.errors import InputError
from hrvscreen.formats.files import printable

_INSTALLED = version("scikit-learn")
# Loading a model and saving it again would hide its version and mend nothing.
REFIT = (
    f"fit it again from its data under scikit-learn {_INSTALLED} (saving it again is not enough), "
    "or give that data to `hrvscreen-export train`"
)
# benchmarks/accuracy/old_models.py sets these beside the answers of each version since the oldest.
_OLDEST = (1, 4)
_UNCHANGED = frozenset({
    "Pipeline", "ColumnTransformer", "StandardScaler", "MinMaxScaler", "RobustScaler",
    "MaxAbsScaler", "PCA", "SelectKBest", "SimpleImputer", "FunctionTransformer", "OneHotEncoder",
    "OrdinalEncoder", "LabelEncoder", "LabelBinarizer", "GridSearchCV", "RandomizedSearchCV",
    "LogisticRegression", "LogisticRegressionCV", "RidgeClassifier", "LinearSVC",
    "SVC", "LinearDiscriminantAnalysis", "QuadraticDiscriminantAnalysis", "GaussianNB",
    "KNeighborsClassifier", "GaussianProcessClassifier", "_BinaryGaussianProcessClassifierLaplace",
    "OneVsRestClassifier", "MLPClassifier", "DecisionTreeClassifier",
    "ExtraTreeClassifier", "RandomForestClassifier", "ExtraTreesClassifier", "AdaBoostClassifier",
    "CalibratedClassifierCV", "_SigmoidCalibration", "IsotonicRegression",
})  # fmt: skip


def differs(saved_by: str) -> bool:
    """Whether the version differs from the installed one by more than a patch release."""
    return _minor(saved_by) != _minor(_INSTALLED)


def check(saved_by: str, parts: Collection[str] = ()) -> None:
    """Refuse another version's model, unless all its `parts` (class names) kept their meaning."""
    is_known = _OLDEST <= _minor(saved_by) < _minor(_INSTALLED) and set(parts) <= _UNCHANGED
    if differs(saved_by) and not is_known:
        raise refusal(saved_by)


def refusal(saved_by: str) -> InputError:
    shown = printable(saved_by, 20)
    is_newer = _minor(saved_by) > _minor(_INSTALLED)
    return InputError(
        f"the model was saved by scikit-learn {shown}, and version {_INSTALLED} here cannot be "
        "trusted to read it alike; "
        + (f"install that version with `pip install scikit-learn=={shown}`" if is_newer else REFIT)
    )


def _minor(text: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d{1,4}", text)[:2])
