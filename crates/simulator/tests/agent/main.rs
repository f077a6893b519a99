//! The agent and the controller, on fixture apps in the simulator.

mod controls;
mod extras;
mod gates;
mod jetpack;
mod portability;
mod user;
