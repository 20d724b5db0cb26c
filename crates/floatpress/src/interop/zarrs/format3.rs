//! The array-to-bytes codec of Zarr format 3.

use super::{FloatpressCodec, chunk, codec_error};
use crate::{ElementType, Options, Raw, Section, formats};
use floatpress_loss::Fill;
use std::num::NonZeroU64;
use std::sync::Arc;
use zarrs::array::codec::api::CodecPluginV3;
use zarrs::array::{
    ArrayBytes, ArrayBytesRaw, ArrayCodecTraits, ArrayToBytesCodecTraits, BytesRepresentation,
    Codec, CodecError, CodecOptions, CodecTraitsV3, DataType, FillValue, RecommendedConcurrency,
};
use zarrs::metadata::v3::MetadataV3;
use zarrs::plugin::{ExtensionName, PluginCreateError, ZarrVersion};

inventory::submit! { CodecPluginV3::new::<FloatpressCodec>() }

impl CodecTraitsV3 for FloatpressCodec {
    fn create(metadata: &MetadataV3) -> Result<Codec, PluginCreateError> {
        Ok(Codec::ArrayToBytes(Arc::new(Self::from_configuration(metadata.configuration())?)))
    }
}

impl ArrayCodecTraits for FloatpressCodec {
    fn recommended_concurrency(
        &self,
        _: &[NonZeroU64],
        _: &DataType,
    ) -> Result<RecommendedConcurrency, CodecError> {
        Ok(RecommendedConcurrency::new_maximum(1))
    }
}

impl ArrayToBytesCodecTraits for FloatpressCodec {
    fn into_dyn(self: Arc<Self>) -> Arc<dyn ArrayToBytesCodecTraits> {
        self
    }

    fn encoded_representation(
        &self,
        shape: &[NonZeroU64],
        data_type: &DataType,
        fill: &FillValue,
    ) -> Result<BytesRepresentation, CodecError> {
        let (raw, options) = self.prepare(shape, data_type, fill)?;
        options.size_bound(&raw).map(BytesRepresentation::BoundedSize).map_err(codec_error)
    }

    fn encode<'a>(
        &self,
        bytes: ArrayBytes<'a>,
        shape: &[NonZeroU64],
        data_type: &DataType,
        fill: &FillValue,
        _: &CodecOptions,
    ) -> Result<ArrayBytesRaw<'a>, CodecError> {
        let (raw, options) = self.prepare(shape, data_type, fill)?;
        Ok(chunk::encode(&bytes.into_fixed()?, &raw, options)?.into())
    }

    fn decode<'a>(
        &self,
        packed: ArrayBytesRaw<'a>,
        shape: &[NonZeroU64],
        data_type: &DataType,
        _: &FillValue,
        _: &CodecOptions,
    ) -> Result<ArrayBytes<'a>, CodecError> {
        let expected = describe(shape, data_type)?;
        // Where either side does not know the type, it is enough that the items are of one size.
        let is_raw = |name: &str| name.starts_with('V');
        let axes = &expected.shape[..shape.len()];
        // Version 0.1.0 of the Python codec stored the chunk flat if a filter handed it over so.
        let flat = [axes.iter().product()];
        let fits = |section: &Section| {
            (section.shape.starts_with(axes) || section.shape.starts_with(&flat))
                && section.source_bytes() == expected.byte_len()
                && !(section.big_endian || section.fortran_order || section.packed_24)
                && (section.element == expected.element
                    || is_raw(&section.type_name)
                    || expected.type_name.as_deref().is_some_and(is_raw))
        };
        Ok(chunk::decode(&packed, fits)?.into())
    }
}

impl FloatpressCodec {
    /// What a chunk holds, and the options to compress it with.
    fn prepare(
        &self,
        shape: &[NonZeroU64],
        data_type: &DataType,
        fill: &FillValue,
    ) -> Result<(Raw, Options), CodecError> {
        let array = describe(shape, data_type)?;
        // A complex number has two parts, and no loss applies to anything longer.
        let parts = fill.as_ne_bytes().chunks_exact(array.element.size()).take(2);
        let declared: Vec<f64> = parts.map(|part| Fill::of(array.element, part).value).collect();
        Ok((Raw::from(&array), self.options(&declared).map_err(codec_error)?))
    }
}

/// A chunk with the element and the type name that NumPy's type of the same kind is stored under.
fn describe(shape: &[NonZeroU64], data_type: &DataType) -> Result<formats::Array, CodecError> {
    let unsupported = || CodecError::UnsupportedDataType(data_type.clone(), "floatpress".into());
    let size = data_type.fixed_size().filter(|_| !data_type.is_optional());
    let size = size.ok_or_else(unsupported)? as u64;
    let name = data_type.name_v3().unwrap_or_default();
    let (element, item, type_name) = match &*name {
        "bool" => (ElementType::U8, None, Some(name.into())),
        "complex64" | "complex_float32" => (ElementType::F32, Some(2), Some("complex64".into())),
        "complex128" | "complex_float64" => (ElementType::F64, Some(2), Some("complex128".into())),
        "numpy.datetime64" | "numpy.timedelta64" => {
            let name = name.trim_start_matches("numpy.");
            (ElementType::I64, None, Some(format!("{name}{}", time_unit(data_type))))
        }
        name => match ElementType::from_name(name) {
            Some(element) => (element, None, None),
            None => (ElementType::U8, Some(size), Some(format!("V{size}"))),
        },
    };
    let shape = shape.iter().map(|len| len.get()).chain(item).collect();
    let mut array = formats::Array::new("", 0, element, shape);
    (array.type_name, array.item_axis) = (type_name, item.is_some());
    Ok(array)
}

/// The unit of a date or a duration as NumPy writes it, such as `[25us]`.
fn time_unit(data_type: &DataType) -> String {
    let settings = data_type.configuration(ZarrVersion::V3);
    let unit = settings.get("unit").and_then(|unit| unit.as_str()).unwrap_or("generic");
    match (unit.replace('μ', "u"), settings.get("scale_factor").and_then(|scale| scale.as_u64())) {
        (unit, _) if unit == "generic" => String::new(),
        (unit, Some(scale @ 2..)) => format!("[{scale}{unit}]"),
        (unit, _) => format!("[{unit}]"),
    }
}
