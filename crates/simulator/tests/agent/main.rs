//! The agent and the controller, on fixture apps in the simulator.

mod controls;
mod extras;
mod galleries;
mod gates;
mod jetpack;
mod portability;
mod user;
