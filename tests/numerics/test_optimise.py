import numpy as np
import pytest

from fishlab.numerics.optimise import hessian, minimise

A = np.array([1.0, 2.0, -1.5])


def rosenbrock(x, rows):
    residual = np.stack([A[rows] - x[:, 0], 10 * (x[:, 1] - x[:, 0] ** 2)], axis=1)
    jacobian = np.zeros((len(x), 2, 2))
    jacobian[:, 0, 0], jacobian[:, 1, 0], jacobian[:, 1, 1] = -1, -20 * x[:, 0], 10
    gradient = np.einsum("nrp,nr->np", jacobian, residual)
    return 0.5 * (residual**2).sum(axis=1), gradient, jacobian.swapaxes(1, 2) @ jacobian


def test_each_problem_finds_its_own_minimum():
    best = minimise(rosenbrock, np.zeros((3, 2)), tolerance=1e-14)
    assert best.converged.all()
    assert best.x == pytest.approx(np.column_stack([A, A**2]), abs=1e-5)


def test_a_bound_holds_its_parameter_and_frees_the_rest():
    best = minimise(rosenbrock, np.zeros((3, 2)), upper=[0.5, np.inf], tolerance=1e-14)
    assert best.x[:2] == pytest.approx(np.array([[0.5, 0.25]] * 2), abs=1e-6)


def test_gradients_judge_the_steps_that_rounded_values_cannot():
    def rounded(x, rows):
        value, gradient, curvature = rosenbrock(x, rows)
        return value.round(3), gradient, curvature

    best = minimise(rounded, np.zeros((3, 2)), tolerance=1e-14, rounding=2e-3)
    assert best.x == pytest.approx(np.column_stack([A, A**2]), abs=1e-5)


def test_running_out_of_iterations_is_reported():
    assert not minimise(rosenbrock, np.full((3, 2), -3.0), iterations=2).converged.any()


def test_hessian_of_a_known_function():
    x = np.array([[1.0, 2.0]])
    matrix = hessian(lambda p: np.column_stack([2 * p[:, 0] * p[:, 1], p[:, 0] ** 2]), x)
    assert matrix[0] == pytest.approx(np.array([[4, 2], [2, 0]]), abs=1e-6)
