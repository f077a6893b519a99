//! Reads the app's icon and screenshots.

use std::io::Cursor;

/// Far above any icon or screenshot.
const MAX_PIXELS: u64 = 16 << 20;
/// A pixel whose channels differ by less than this is a grey.
const MIN_CHROMA: u8 = 40;

/// A decoded picture.
pub(crate) struct Picture {
    width: usize,
    /// Red, green, blue and alpha, row by row.
    pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// `None` for anything but a sound PNG of a sensible size.
    pub(crate) fn decode(png: &[u8]) -> Option<Self> {
        let mut decoder = png::Decoder::new(Cursor::new(png));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().ok()?;
        if u64::from(reader.info().width) * u64::from(reader.info().height) > MAX_PIXELS {
            return None;
        }
        let mut samples = vec![0; reader.output_buffer_size()?];
        let frame = reader.next_frame(&mut samples).ok()?;
        let pixels = samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
        let pixels = pixels.map(|pixel| match *pixel {
            [r, g, b, alpha] => [r, g, b, alpha],
            [r, g, b] => [r, g, b, u8::MAX],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => [pixel[0], pixel[0], pixel[0], u8::MAX],
        });
        Some(Self { width: frame.width as usize, pixels: pixels.collect() })
    }

    /// A PNG of the picture, shrunk by a whole factor to at most `max_width`.
    pub(crate) fn thumbnail(&self, max_width: usize) -> Option<Vec<u8>> {
        let factor = self.width.div_ceil(max_width);
        let (width, height) = (self.width / factor, self.pixels.len() / self.width / factor);
        let mut samples = Vec::with_capacity(width * height * 3);
        for rows in self.pixels.chunks_exact(self.width * factor) {
            for x in 0..width {
                let block = rows.chunks(self.width).flat_map(|row| &row[x * factor..][..factor]);
                samples.extend(average(block));
            }
        }
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.write_header().ok()?.write_image_data(&samples).ok()?;
        Some(png)
    }

    /// The colour that covers most of the picture, greys apart.
    pub(crate) fn main_colour(&self) -> Option<[u8; 3]> {
        let colourful = self.pixels.iter().filter(|&&[r, g, b, alpha]| {
            alpha > 127 && r.max(g).max(b) - r.min(g).min(b) >= MIN_CHROMA
        });
        let bin =
            |pixel: &[u8; 4]| pixel[..3].iter().fold(0, |bin, c| bin * 4 + usize::from(c / 64));
        let mut counts = [0_usize; 64];
        colourful.clone().for_each(|pixel| counts[bin(pixel)] += 1);
        let (fullest, &count) = counts.iter().enumerate().max_by_key(|&(_, count)| count)?;
        (count > 0).then(|| average(colourful.filter(|pixel| bin(pixel) == fullest)))
    }
}

fn average<'a>(pixels: impl Iterator<Item = &'a [u8; 4]>) -> [u8; 3] {
    let (mut sums, mut count) = ([0_u64; 3], 0);
    for pixel in pixels {
        sums.iter_mut().zip(pixel).for_each(|(sum, &channel)| *sum += u64::from(channel));
        count += 1;
    }
    sums.map(|sum| (sum / count.max(1)) as u8)
}
