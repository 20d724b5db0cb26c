//! The page of `analyze --html`.

use super::candidates::{SCORING, reason, table};
use super::errors;
use super::sample::{self, Sample};
use crate::arguments::Coding;
use crate::info::title;
use crate::input::Input;
use crate::message::grouped;
use crate::summary;
use floatpress::{Analysis, Codec, Encoder, Level, Options, Result, filter};
use floatpress_report::{Page, Picture, Plot, Table};

/// The most sections whose pipelines are listed or whose errors are pictured, and the most chunks
/// whose blocks are pictured.
const MOST_DETAILED: usize = 12;

/// What a loss came to.
pub struct Lost<'a> {
    pub line: String,
    /// It has just written the `file`.
    pub encoder: &'a Encoder,
    pub file: std::fs::File,
}

pub fn page(
    input: &Input,
    coding: &Coding,
    analyses: &[Analysis],
    lost: Option<&Lost>,
) -> Result<Page> {
    let name = input.path.file_name().unwrap_or_default().to_string_lossy();
    let mut page = Page::new(&format!("floatpress analysis of {name}"));
    page.heading("Sections");
    page.table(&sections(analyses));
    if let Some(Lost { line, encoder, file }) = lost {
        page.heading("Loss");
        page.paragraph(line);
        page.table(&summary::table(encoder.array_reports()));
        for picture in errors::pictures(input, coding, file, MOST_DETAILED)? {
            page.picture(&picture);
        }
        let blocks = encoder.loss_report().into_iter().flat_map(|report| &report.blocks);
        for chunk in blocks.take(MOST_DETAILED) {
            let title =
                format!("Estimated bits per block: {} from {:?}", chunk.section, chunk.start);
            let bits = chunk.bits.iter().copied().map(f64::from).collect();
            page.picture(&Picture::new(title, chunk.columns, bits));
        }
    }
    for sample in sample::largest(input, coding)? {
        page.heading(format!("Measurements: {}", sample.array.name).trim_end_matches([' ', ':']));
        let bytes = grouped(sample.data.len() as u64);
        page.paragraph(&format!(
            "Of the first {bytes} bytes, without loss, on one thread of this computer."
        ));
        settings(&mut page, &sample)?;
        page.table(&filters(&sample)?);
        page.picture(&sample.picture()?);
    }
    page.heading("Pipelines");
    page.paragraph(SCORING);
    let mut largest: Vec<_> = analyses.iter().collect();
    largest.sort_by_key(|analysis| std::cmp::Reverse(analysis.section.source_bytes()));
    for analysis in largest.into_iter().take(MOST_DETAILED) {
        page.table(&table(analysis));
        page.paragraph(&reason(analysis));
    }
    page.float_maps();
    Ok(page)
}

fn sections(analyses: &[Analysis]) -> Table {
    let mut table = Table::new(
        "The first chunk of each section",
        ["section", "bytes in all", "ratio", "pipeline"],
    );
    for Analysis { section, raw_bytes, candidates, .. } in analyses {
        let chosen = candidates.iter().filter(|candidate| candidate.chosen).take(1);
        let figures = chosen.flat_map(|chosen| {
            [format!("{:.3}", *raw_bytes as f64 / chosen.bytes as f64), chosen.pipeline.clone()]
        });
        table.row([title(section), grouped(section.source_bytes())].into_iter().chain(figures));
    }
    table
}

/// Ratio against decoding speed for each level, and for each codec that is not a level's choice.
fn settings(page: &mut Page, sample: &Sample) -> Result<()> {
    let levels = [Level::Fast, Level::Default, Level::Max]
        .map(|level| (format!("level {level}"), Options::new().level(level), true));
    let codecs =
        [Codec::Lz4, Codec::Zstd, if sample.is_plain { Codec::Bwt } else { Codec::Wavelet }]
            .map(|codec| (format!("codec {codec}"), Options::new().codec(codec), false));
    let mut plot =
        Plot::new("Ratio against decoding speed", "decode speed, MB/s", "compression ratio")
            .log_x()
            .pareto_front();
    let mut table = Table::new("Settings", ["setting", "bytes", "ratio", "decode MB/s"]);
    for (name, options, is_level) in levels.into_iter().chain(codecs) {
        let packed = sample.packed(options)?;
        let (ratio, speed) =
            (sample.data.len() as f64 / packed.len() as f64, sample.decode_speed(&packed)?);
        plot = if is_level {
            plot.highlight(&name, speed, ratio)
        } else {
            plot.point(&name, speed, ratio)
        };
        table.row([
            name,
            grouped(packed.len() as u64),
            format!("{ratio:.3}"),
            format!("{speed:.0}"),
        ]);
    }
    page.plot(&plot);
    page.table(&table);
    Ok(())
}

fn filters(sample: &Sample) -> Result<Table> {
    let columns = ["filter", "lz4 bytes", "lz4 bits/byte", "zstd bytes", "zstd bits/byte"];
    let mut table = Table::new("Byte filters", columns);
    for filter in filter::Kind::ALL.iter().copied().map(Some).chain([None]) {
        let mut row = vec![filter.map_or("auto", filter::Kind::name).to_owned()];
        for codec in [Codec::Lz4, Codec::Zstd] {
            let options = filter.into_iter().fold(Options::new().codec(codec), Options::filter);
            let bytes = sample.packed(options)?.len();
            let bits = 8.0 * bytes as f64 / sample.data.len() as f64;
            row.extend([grouped(bytes as u64), format!("{bits:.2}")]);
        }
        table.row(row);
    }
    Ok(table)
}
