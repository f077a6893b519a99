//! Packages fixtures, checks them with Android's own tools, and opens their links.

mod agreement;
mod bundles;
mod diary;
mod filters;
mod gradle;
mod opening;
mod packaging;
mod phone;
mod records;
mod signing;
mod support;
mod templates;
