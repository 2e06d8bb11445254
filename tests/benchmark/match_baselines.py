"""What one would try first, with scikit-learn: the cosine of names' 3-grams, and of runs of letters and digits."""
import re

import numpy
from sklearn.feature_extraction.text import TfidfVectorizer

ROWS_AT_ONCE = 500


def label_of(row, with_descriptions=False):
    """The name if it has one, and otherwise the identifier."""
    return (row.get("Name") or row["IDInSource"]) + (" " + row.get("Description", "") if with_descriptions else "")


def vectors(left, right, **settings):
    vectorizer = TfidfVectorizer(dtype=numpy.float32, **settings).fit(left + right)
    return vectorizer.transform(left), vectorizer.transform(right)


def gram_vectors(left, right):
    return vectors(left, right, analyzer="char_wb", ngram_range=(3, 3))


def gram_scores(labelled, with_descriptions=False):
    left, right = gram_vectors(
        *([label_of(row, with_descriptions) for row in rows] for rows in (labelled.left, labelled.right))
    )
    return (left @ right.T).toarray()


def runs_of(row):
    return [run.lstrip("0") or "0" for run in re.findall(r"\d+|[^\W\d_]+", label_of(row).lower())]


def run_scores(labelled):
    left, right = [runs_of(row) for row in labelled.left], [runs_of(row) for row in labelled.right]
    shared = {run for runs in left for run in runs} & {run for runs in right for run in runs}

    def features(runs):
        kept = [run for run in runs if run in shared]
        return kept + [f"{a} {b}" for a, b in zip(kept, kept[1:])] or [""]

    a, b = vectors(left, right, analyzer=features)
    has, wants = vectors(left, right, analyzer=lambda runs: {"", *filter(str.isdigit, runs)}, use_idf=False, norm=None)
    lacking = numpy.asarray(wants.sum(axis=1)).T - (has @ wants.T).toarray()
    return (0.7 * (a @ b.T).toarray() + 0.3 * gram_scores(labelled)) * 0.7**lacking


BASELINES = {
    "3-grams": gram_scores,
    "3-grams with descriptions": lambda labelled: gram_scores(labelled, True),
    "runs": run_scores,
}


def suggested_by(labelled, scores):
    best = numpy.argsort(-scores, axis=1, kind="stable")[:, :5]
    return {
        row["IDInSource"]: [(labelled.right[j]["IDInSource"], scores[i, j]) for j in best[i]]
        for i, row in enumerate(labelled.left)
    }


def sparse_product(left, right):
    """Each left label's best right one, a few rows at a time so that the product fits in memory."""
    a, b = gram_vectors(left, right)
    b = b.T.tocsr()
    return [
        (a[start : start + ROWS_AT_ONCE] @ b).toarray().argmax(axis=1) for start in range(0, len(left), ROWS_AT_ONCE)
    ]
