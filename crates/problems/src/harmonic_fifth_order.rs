//! Equations of fifth order with three conditions at the lower end.

use crate::dual_petrov_galerkin::fifth_order_exponential;
use crate::example::Collection;
use crate::known::{UNIT, manufactured, stated};

pub(crate) static COLLECTION: Collection = Collection {
    id: "harmonic-fifth-order",
    source: "Y. H. Youssri and W. M. Abd-Elhameed, Harmonic numbers operational matrix for solving fifth-order two \
             point boundary value problems",
    examples: &[
        ("1", || manufactured(UNIT, |_, u| u.diff(5) + u, |t| t.exp() * (1 - t.sin()), ORDERS)),
        ("2", || fifth_order_exponential(ORDERS)),
        ("3", || stated(UNIT, |t, u| u.diff(5) - (-t).exp() * u * u, |t| t.exp(), ORDERS)),
        ("4", || {
            stated(
                UNIT,
                |t, u| u.diff(5) + 24 * (-5 * u).exp() - 48 / (1 + t).pow(5),
                |t| (1 + t).ln(),
                ORDERS,
            )
        }),
    ],
};

const ORDERS: [&[usize]; 2] = [&[0, 1, 2], &[0, 1]];
