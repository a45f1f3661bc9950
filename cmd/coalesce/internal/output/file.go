package output

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// File is a result file that does not destroy an older one until it is whole.
// Where a regular file exists, the new one is written beside it.
type File struct {
	*os.File        // nil until Begin or Continue, and after Rewrite
	Path     string // of the result, with links followed
	Special  bool   // it is a device or a pipe

	// Superseded lists those of the Partials that are of no use once the result is whole.
	Superseded []string

	working string // Path, a file beside it, or empty
	note    []byte
	unlock  func()
}

// Claim keeps other runs from a result file until Finish, and changes nothing.
func Claim(path string) (*File, error) {
	f := &File{Path: followed(path), unlock: func() {}}
	if info, err := os.Stat(path); err == nil {
		if target, _ := os.Stat(f.Path); !info.Mode().IsRegular() || !os.SameFile(info, target) {
			f.Path, f.Special = path, true
			return f, nil
		}
	}
	var err error
	f.unlock, err = lock(f.Path)
	return f, err
}

// Unclaimed names a result file, only to look at it and at its Partials.
func Unclaimed(path string) *File { return &File{Path: followed(path)} }

// followed returns the end of a chain of links, which need not exist.
func followed(path string) string {
	const longestChain = 40
	for range longestChain {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target
		}
		path = target
	}
	return path
}

// hidden names a companion of a file, which no pattern of the shell takes for a result.
func hidden(path, ending string) string {
	folder, name := filepath.Split(path)
	return folder + "." + name + ending
}

// NoteOf returns the name of the note that a CSV or a table has beside it.
func NoteOf(path string) string { return hidden(path, ".resume") }

var partialEnding = regexp.MustCompile(`^\.\d+\.partial$`)

// Partials lists what unfinished runs have written beside the result.
func (f *File) Partials() (paths []string, err error) {
	folder, name := filepath.Split(f.Path)
	entries, err := os.ReadDir(folder + ".")
	for _, entry := range entries {
		if ending, ok := strings.CutPrefix(entry.Name(), name); ok && partialEnding.MatchString(ending) {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths, err
}

// Begin opens an empty file. An older one that is empty may yet have a checkpoint in its note.
func (f *File) Begin() error {
	older, err := os.Stat(f.Path)
	if _, noNote := os.Stat(NoteOf(f.Path)); f.Special || err != nil || older.Size() == 0 && noNote != nil {
		if !f.Special {
			_ = os.Remove(NoteOf(f.Path)) // of a file that is gone
		}
		if f.File, err = os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE, 0o666); err == nil {
			f.working = f.Path
		}
		return err
	}
	folder, name := filepath.Split(f.Path)
	if f.File, err = os.CreateTemp(folder+".", name+".*.partial"); err != nil {
		return err
	}
	f.working = folder + filepath.Base(f.Name())
	_ = f.Chmod(older.Mode().Perm()) // not every file system has modes
	return nil
}

// Continue opens the result or one of the Partials, and drops what it has beyond a size.
func (f *File) Continue(path string, size int64) (err error) {
	if f.File, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil {
		return err
	}
	f.working = path
	if err = f.Truncate(size); err == nil {
		_, err = f.Seek(size, 0)
	}
	return err
}

// Rewrite replaces all that the file holds, at one stroke.
func (f *File) Rewrite(content []byte) error {
	if f.Special {
		_, err := f.Write(content)
		return err
	}
	if err := f.close(); err != nil {
		return err
	}
	return f.replace(f.working, content)
}

// Note replaces the file's note, at one stroke.
func (f *File) Note(content []byte) error {
	if f.Special {
		return nil
	}
	f.note = content
	return f.replace(NoteOf(f.working), content)
}

func (f *File) replace(path string, content []byte) error {
	draft, err := os.Create(hidden(f.Path, ".new"))
	if err != nil {
		return err
	}
	if info, err := os.Stat(f.working); err == nil {
		_ = draft.Chmod(info.Mode().Perm())
	}
	_, err = draft.Write(content)
	if err = errors.Join(err, flush(draft), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
	}
	return err
}

// flush puts a regular file on the disk, where its file system can.
func flush(file *os.File) error {
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

func (f *File) close() (err error) {
	if f.File == nil {
		return nil
	}
	if !f.Special {
		err = flush(f.File)
	}
	err, f.File = errors.Join(err, f.Close()), nil
	return err
}

// remove deletes a result that is of no more use, and its note.
func remove(path string) {
	if err := os.Remove(path); err == nil || errors.Is(err, fs.ErrNotExist) {
		_ = os.Remove(NoteOf(path))
	}
}

// Discard drops what was written since Begin.
func (f *File) Discard() {
	if _ = f.close(); !f.Special {
		remove(f.working)
	}
	f.working = ""
}

// Finish closes the file. If it is whole, it takes the older one's place.
// Otherwise both stay, and aside is the new one's name.
func (f *File) Finish(whole bool) (aside string, err error) {
	defer f.unlock()
	beside := f.working != "" && f.working != f.Path
	if err = f.close(); err == nil && whole && beside {
		err = f.promote()
	}
	if err == nil && whole {
		for _, path := range f.Superseded {
			remove(path)
		}
	} else if beside {
		aside = f.working
	}
	return aside, err
}

// promote copies the note first. Until the file follows, it still has its own, and so it can
// be resumed after a kill at any point.
func (f *File) promote() (err error) {
	if f.note != nil {
		err = f.replace(NoteOf(f.Path), f.note)
	} else {
		_ = os.Remove(NoteOf(f.Path))
	}
	if err == nil {
		err = os.Rename(f.working, f.Path)
	}
	if err == nil {
		_ = os.Remove(NoteOf(f.working))
	}
	return err
}
