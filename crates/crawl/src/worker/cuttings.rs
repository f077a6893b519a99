//! Takes the pictures that are part of a page's content.

use droidlink_device::{Error, Image};
use droidlink_model::Figure;
use jpeg_encoder::{ColorType, Encoder};
use serde::{Deserialize, Serialize};

use super::session::Session;

const MOST_PICTURES: usize = 8;
const QUALITY: u8 = 85;

/// A figure with its pixels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cutting {
    pub figure: Figure,
    pub width: u32,
    pub height: u32,
    #[serde(with = "hex::serde")]
    pub jpeg: Vec<u8>,
}

/// Those of the screen in front.
pub(super) fn take(session: &mut Session) -> Result<Vec<Cutting>, Error> {
    let figures = session.screen().into_iter().flat_map(|screen| screen.content_figures());
    let mut cuttings = Vec::new();
    for figure in figures.take(MOST_PICTURES).cloned().collect::<Vec<_>>() {
        cuttings.extend(session.figure(figure.bounds)?.and_then(|image| cut(figure, &image)));
    }
    Ok(cuttings)
}

/// `None` for a plain colour, which holds the place of a picture that has not loaded.
fn cut(figure: Figure, Image { width, height, rgba }: &Image) -> Option<Cutting> {
    let (pixels, _) = rgba.as_chunks::<4>();
    pixels.iter().find(|pixel| **pixel != pixels[0])?;
    let (mut jpeg, size) = (Vec::new(), [*width, *height].map(u16::try_from));
    let encoder = Encoder::new(&mut jpeg, QUALITY);
    encoder.encode(rgba, size[0].ok()?, size[1].ok()?, ColorType::Rgba).ok()?;
    Some(Cutting { figure, width: *width, height: *height, jpeg })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_becomes_a_jpeg_and_a_plain_colour_does_not() {
        let mut image = Image { width: 16, height: 8, rgba: vec![200; 16 * 8 * 4] };
        assert!(cut(Figure::default(), &image).is_none());
        image.rgba[100] = 0;
        assert!(cut(Figure::default(), &image).unwrap().jpeg.starts_with(&[0xff, 0xd8]));
    }
}
