//! The compressed formats: how each is recognised, unpacked and packed.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use bzip2::bufread::{BzDecoder, MultiBzDecoder};
use bzip2::write::BzEncoder;
use flate2::Compression;
use flate2::bufread::{GzDecoder, MultiGzDecoder};
use flate2::write::GzEncoder;
use lzma_rust2::{XzOptions, XzReader, XzWriter};

use super::replace::Fill;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    Bzip2,
    Xz,
}

impl Packing {
    /// The one that a file's last extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    /// The one whose signature the bytes begin with.
    pub fn of_content(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        }
    }

    pub fn pack(self, plain: &[u8]) -> io::Result<Vec<u8>> {
        let mut packed = Vec::new();
        self.encode(&mut packed, Compression::default(), &mut |encoder| encoder.write_all(plain)).map(|()| packed)
    }

    /// Packs what `fill` writes.
    pub fn encode(self, out: &mut dyn Write, gzip_effort: Compression, fill: &mut Fill) -> io::Result<()> {
        /// Higher presets of xz take several times as long on a model, and gain little.
        const XZ_PRESET: u32 = 3;
        fn filled<W: Write>(mut encoder: W, fill: &mut Fill) -> io::Result<W> {
            fill(&mut encoder).map(|()| encoder)
        }
        match self {
            Self::Gzip => filled(GzEncoder::new(out, gzip_effort), fill)?.finish(),
            Self::Bzip2 => filled(BzEncoder::new(out, bzip2::Compression::default()), fill)?.finish(),
            Self::Xz => filled(XzWriter::new(out, XzOptions::with_preset(XZ_PRESET))?, fill)?.finish(),
        }
        .map(drop)
    }

    /// Unpacks as it reads.
    pub fn decoder(self, packed: impl BufRead + 'static) -> Box<dyn Read> {
        match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(packed)),
            Self::Bzip2 => Box::new(MultiBzDecoder::new(packed)),
            Self::Xz => Box::new(XzReader::new(packed, true)),
        }
    }
}

/// One packed stream, which leaves what follows it unread.
enum Member<'a> {
    Gzip(GzDecoder<&'a [u8]>),
    Bzip2(BzDecoder<&'a [u8]>),
    Xz(Box<XzReader<&'a [u8]>>),
}

impl<'a> Member<'a> {
    fn new(packing: Packing, packed: &'a [u8]) -> Self {
        match packing {
            Packing::Gzip => Self::Gzip(GzDecoder::new(packed)),
            Packing::Bzip2 => Self::Bzip2(BzDecoder::new(packed)),
            Packing::Xz => Self::Xz(Box::new(XzReader::new(packed, false))),
        }
    }
}

/// Unpacks streams that follow each other, as parallel packers write them, and skips the zeros that pad a block.
pub(super) struct Unpacker<'a> {
    packing: Packing,
    member: Member<'a>,
}

impl<'a> Unpacker<'a> {
    pub fn new(packing: Packing, packed: &'a [u8]) -> Self {
        Self { packing, member: Member::new(packing, packed) }
    }

    /// The packed bytes that have not been read yet.
    pub fn rest(&self) -> &'a [u8] {
        match &self.member {
            Member::Gzip(decoder) => decoder.get_ref(),
            Member::Bzip2(decoder) => decoder.get_ref(),
            Member::Xz(decoder) => decoder.inner(),
        }
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match &mut self.member {
                Member::Gzip(decoder) => decoder.read(buffer),
                Member::Bzip2(decoder) => decoder.read(buffer),
                Member::Xz(decoder) => decoder.read(buffer),
            }?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = self.rest();
            let Some(next) = rest.iter().position(|&byte| byte != 0) else { return Ok(0) };
            self.member = Member::new(self.packing, &rest[next..]);
        }
    }
}
