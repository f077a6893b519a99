//! The agent and the controller, on fixture apps in the simulator.

mod circumstances;
mod controls;
mod extras;
mod galleries;
mod gates;
mod jetpack;
mod pagers;
mod portability;
mod signs;
mod user;
mod web;
