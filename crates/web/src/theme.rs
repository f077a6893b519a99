//! The style that the site and the report share, in the colour of the app's icon.

use droidlink_model::AppInfo;
use droidlink_repository::Repository;

use crate::Result;
use crate::picture::Picture;

const BASE: &str = include_str!("../assets/base.css");
const FALLBACK: [u8; 3] = [0x35, 0x5c, 0xd6];
/// Relative luminances that keep text above a contrast of 4.5 on every surface of a theme.
const BRIGHTEST_ON_LIGHT: f32 = 0.12;
const DARKEST_ON_DARK: f32 = 0.42;

/// The app's icon, as a PNG.
pub(crate) fn icon(repository: &Repository, app: &AppInfo) -> Result<Option<Vec<u8>>> {
    Ok(app.icon.as_deref().map(|digest| repository.blob(digest)).transpose()?.flatten())
}

/// The shared style sheet, followed by `rules`.
pub(crate) fn style_sheet(icon: Option<&[u8]>, rules: &str) -> String {
    let colour = icon.and_then(|png| Picture::decode(png)?.main_colour()).unwrap_or(FALLBACK);
    let light = blend_until(colour, 0.0, |luminance| luminance <= BRIGHTEST_ON_LIGHT);
    // A dark colour would turn grey if it were only blended with white.
    let brightest = colour.into_iter().max().unwrap_or_default().max(1);
    let vivid = colour.map(|channel| (u32::from(channel) * 255 / u32::from(brightest)) as u8);
    let dark = blend_until(vivid, 255.0, |luminance| luminance >= DARKEST_ON_DARK);
    format!(":root {{ --accent-on-light: {light}; --accent-on-dark: {dark}; }}\n{BASE}\n{rules}")
}

/// Blends `colour` with the grey `target` until its luminance is `good`.
fn blend_until(colour: [u8; 3], target: f32, good: fn(f32) -> bool) -> String {
    let mut colour = colour.map(f32::from);
    while !good(luminance(colour)) {
        colour = colour.map(|channel| channel + (target - channel) * 0.02);
    }
    let [r, g, b] = colour.map(|channel| channel.round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// As the Web Content Accessibility Guidelines define it.
fn luminance(colour: [f32; 3]) -> f32 {
    let [r, g, b] = colour.map(|channel| match channel / 255.0 {
        c if c <= 0.04045 => c / 12.92,
        c => ((c + 0.055) / 1.055).powf(2.4),
    });
    0.2126 * r + 0.7152 * g + 0.0722 * b
}
