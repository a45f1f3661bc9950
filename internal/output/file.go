package output

import (
	"errors"
	"os"
	"path/filepath"
)

// File is a result file that does not destroy an older one until it is whole.
// Where a regular file exists, the new one is written beside it.
type File struct {
	*os.File
	replaces string // or empty
}

// Create opens a result file.
func Create(path string) (*File, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
		return &File{File: file}, err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.partial")
	if err == nil {
		_ = file.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	return &File{file, path}, err
}

// Finish closes the file. If it is whole, it takes the older one's place.
// Otherwise both stay, and aside is the new one's name.
func (f *File) Finish(whole bool) (aside string, err error) {
	if f.replaces == "" {
		return "", f.Close()
	}
	if err = errors.Join(f.Sync(), f.Close()); err == nil && whole {
		if err = os.Rename(f.Name(), f.replaces); err == nil {
			return "", nil
		}
	}
	return f.Name(), err
}
