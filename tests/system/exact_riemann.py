"""The exact solution of a gas's Riemann problem, for states (density, velocity, pressure)."""

import numpy as np


def velocity_change(p, state, gamma):
    """Across the wave that takes the state to the pressure p."""
    rho, _, p0 = state
    if p > p0:
        return (p - p0) * np.sqrt(2 / (rho * ((gamma + 1) * p + (gamma - 1) * p0)))
    sound = np.sqrt(gamma * p0 / rho)
    return 2 * sound / (gamma - 1) * ((p / p0) ** ((gamma - 1) / (2 * gamma)) - 1)


def star(left, right, gamma):
    low, high = 1e-30, 1e30
    for _ in range(100):
        p = np.sqrt(low * high)
        gap = velocity_change(p, left, gamma) + velocity_change(p, right, gamma)
        low, high = (low, p) if gap + right[1] - left[1] > 0 else (p, high)
    return p, left[1] - velocity_change(p, left, gamma)


def left_density(speed, state, p_star, gamma):
    rho, u, p = state
    if p_star > p:
        mass_flux = (p_star - p) / velocity_change(p_star, state, gamma)
        behind = 1 / (1 / rho - (p_star - p) / mass_flux**2)
        return np.where(speed < u - mass_flux / rho, rho, behind)
    fan = (2 + (gamma - 1) * (u - speed) / np.sqrt(gamma * p / rho)) / (gamma + 1)
    tail = (p_star / p) ** ((gamma - 1) / (2 * gamma))
    return rho * np.clip(fan, tail, 1) ** (2 / (gamma - 1))


def density(speed, left, right, gamma=1.4):
    """At x / t = speed."""
    p, u = star(left, right, gamma)
    mirrored = (right[0], -right[1], right[2])
    return np.where(speed < u, left_density(speed, left, p, gamma),
                    left_density(-speed, mirrored, p, gamma))
