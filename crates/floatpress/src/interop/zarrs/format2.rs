//! The compressor of Zarr format 2.

use super::{FloatpressCodec, chunk};
use crate::{ElementType, Raw, Section};
use std::any::Any;
use std::sync::Arc;
use zarrs::array::codec::api::{CodecPluginV2, PartialDecoderCapability, PartialEncoderCapability};
use zarrs::array::{
    ArrayBytesRaw, BytesRepresentation, BytesToBytesCodecTraits, Codec, CodecError,
    CodecMetadataOptions, CodecOptions, CodecTraits, CodecTraitsV2, RecommendedConcurrency,
};
use zarrs::metadata::{Configuration, v2::MetadataV2};
use zarrs::plugin::{PluginCreateError, ZarrVersion};

/// `zarrs` tells it neither a chunk's type nor its byte order. So it reads any chunk, but writes
/// chunks as bytes, which loses nothing and compresses less.
#[derive(Debug)]
struct Compressor(FloatpressCodec);

zarrs::plugin::impl_extension_aliases!(Compressor, v2: "floatpress");
inventory::submit! { CodecPluginV2::new::<Compressor>() }

impl CodecTraitsV2 for Compressor {
    fn create(metadata: &MetadataV2) -> Result<Codec, PluginCreateError> {
        let settings = FloatpressCodec::from_configuration(Some(metadata.configuration()))?;
        Ok(Codec::BytesToBytes(Arc::new(Self(settings))))
    }
}

impl CodecTraits for Compressor {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn configuration(
        &self,
        version: ZarrVersion,
        options: &CodecMetadataOptions,
    ) -> Option<Configuration> {
        self.0.configuration(version, options)
    }

    fn partial_decoder_capability(&self) -> PartialDecoderCapability {
        PartialDecoderCapability { partial_read: false, partial_decode: false }
    }

    fn partial_encoder_capability(&self) -> PartialEncoderCapability {
        self.0.partial_encoder_capability()
    }
}

impl BytesToBytesCodecTraits for Compressor {
    fn into_dyn(self: Arc<Self>) -> Arc<dyn BytesToBytesCodecTraits> {
        self
    }

    fn recommended_concurrency(
        &self,
        _: &BytesRepresentation,
    ) -> Result<RecommendedConcurrency, CodecError> {
        Ok(RecommendedConcurrency::new_maximum(1))
    }

    fn encoded_representation(&self, _: &BytesRepresentation) -> BytesRepresentation {
        BytesRepresentation::UnboundedSize
    }

    fn encode<'a>(
        &self,
        bytes: ArrayBytesRaw<'a>,
        _: &CodecOptions,
    ) -> Result<ArrayBytesRaw<'a>, CodecError> {
        Ok(chunk::encode(&bytes, &Raw::new(ElementType::U8), self.0.lossless())?.into())
    }

    fn decode<'a>(
        &self,
        packed: ArrayBytesRaw<'a>,
        decoded: &BytesRepresentation,
        _: &CodecOptions,
    ) -> Result<ArrayBytesRaw<'a>, CodecError> {
        let fits = |section: &Section| decoded.size().is_none_or(|n| section.source_bytes() <= n);
        Ok(chunk::decode(&packed, fits)?.into())
    }
}
