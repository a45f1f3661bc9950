package output

import (
	"os"

	"github.com/gofrs/flock"

	"github.com/coalesce-spn/coalesce/internal/saved"
)

// lock takes a lock that ends with its process, however that ends. It is on a file of its own,
// since results are replaced by renaming. Where a file system has no locks, it goes on without.
func lock(path string) (unlock func(), err error) {
	name := hidden(path, ".lock")
	const tries = 10
	for range tries {
		l := flock.New(name, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		unlock = func() {
			stays := os.Remove(name) != nil
			if _ = l.Unlock(); stays {
				_ = os.Remove(name) // Windows removes no open file
			}
		}
		switch locked, err := l.TryLock(); {
		case err != nil:
			return unlock, nil //nolint:nilerr // checksums remain as a guard
		case !locked:
			return nil, busy(path)
		}
		// The last owner may have removed the file after we opened it.
		held, heldErr := l.Stat()
		if named, err := os.Stat(name); err == nil && heldErr == nil && os.SameFile(held, named) {
			return unlock, nil
		}
		_ = l.Unlock()
	}
	return nil, busy(path)
}

func busy(path string) error {
	return saved.Refuse("another run is writing %s; wait for it, or choose another name", path)
}
