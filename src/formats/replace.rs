//! Replaces a file's content so that a reader, a crash or a full disk finds the old or the new, never a part.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Systems follow no more symbolic links in a row than this.
const MOST_LINKS: usize = 40;

/// Writes the content of a file.
pub(super) type Fill<'a> = dyn FnMut(&mut dyn Write) -> io::Result<()> + 'a;

/// What a path leads to.
enum Target {
    /// A device, a pipe, or a descriptor of this process such as `/dev/stdout`: there is nothing to replace.
    Stream,
    /// A file, opened for writing, and its path without links.
    Existing(File, PathBuf),
    New(PathBuf),
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        let exists = match fs::metadata(path) {
            Ok(found) if !found.is_file() && !found.is_dir() => return Ok(Self::Stream),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            found => found.is_ok(),
        };
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder = fs::canonicalize(folder_of(&path))?;
            if exists && (folder.starts_with("/proc") || folder.starts_with("/dev/fd")) {
                return Ok(Self::Stream);
            }
            let Ok(linked) = fs::read_link(&path) else { break };
            path = folder.join(linked);
        }
        // Renaming would replace a file that is protected from writing, so that is tried first.
        Ok(if exists { Self::Existing(OpenOptions::new().write(true).open(&path)?, path) } else { Self::New(path) })
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Fails if [`replace`] would for want of a folder or a permission. It leaves no trace, and opens no pipe, since closing
/// that would end its reader.
pub(super) fn try_out(path: &Path) -> io::Result<()> {
    match Target::of(path)? {
        Target::New(path) => File::create_new(&path).map(drop).and_then(|()| fs::remove_file(path)),
        Target::Stream | Target::Existing(..) => Ok(()),
    }
}

pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_by_stream(path, &mut |file| file.write_all(bytes)).or_else(|error| {
        use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
        // A file cannot be renamed over if its folder is not writable, or if it is a mount point.
        let is_pinned = matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy | CrossesDevices);
        match Target::of(path) {
            Ok(Target::Existing(file, _)) if is_pinned => in_place(file, bytes),
            _ => Err(error),
        }
    })
}

/// It fails on a file that cannot be renamed over, since the length of the new content is not known beforehand.
pub(super) fn replace_by_stream(path: &Path, content: &mut Fill) -> io::Result<()> {
    match Target::of(path)? {
        Target::Stream => content(&mut OpenOptions::new().append(true).open(path)?),
        Target::New(path) => by_renaming(&path, None, content),
        Target::Existing(file, path) => by_renaming(&path, Some(&file.metadata()?), content),
    }
}

fn by_renaming(path: &Path, old: Option<&Metadata>, content: &mut Fill) -> io::Result<()> {
    // The file is opened here because `tempfile_in` would ignore the umask, and put the temporary path into its errors.
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".wavecut-")
        .suffix(".tmp")
        .make_in(folder_of(path), |path| File::create_new(path))?
        .into_parts();
    fill(file, old, content)?;
    temporary.persist(path).map_err(|failure| failure.error)
}

fn fill(mut file: File, old: Option<&Metadata>, content: &mut Fill) -> io::Result<()> {
    if let Some(old) = old {
        // Not every user may give a file away, and not every file system has owners or permissions.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            _ = fchown(&file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&file, None, Some(old.gid())));
        }
        _ = file.set_permissions(old.permissions());
    }
    content(&mut file)?;
    sync(&file)
}

/// Overwrites a file. The part beyond its old end is written first, so that a full disk is noticed before any of the old
/// content is lost.
fn in_place(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let (over, beyond) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    file.write_all(beyond).inspect_err(|_| _ = file.set_len(old_length))?;
    file.rewind()?;
    file.write_all(over)?;
    file.set_len(bytes.len() as u64)?;
    sync(&file)
}

/// Some file systems cannot be asked to sync.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        synced => synced,
    }
}
