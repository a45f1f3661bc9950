package output

import (
	"os"
	"time"

	"github.com/gofrs/flock"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// lockPatience lets a run that was just killed be gone.
const lockPatience = 700 * time.Millisecond

// lock takes a lock that ends with its process, however that ends. It is on a file of its own,
// since results are replaced by renaming. Where a file system has no locks, it goes on without.
func lock(path string) (unlock func(), err error) {
	name := hidden(path, ".lock")
	for start := time.Now(); time.Since(start) < lockPatience; time.Sleep(lockPatience / 50) {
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
			continue
		}
		// The last owner may have removed the file after we opened it.
		held, heldErr := l.Stat()
		if named, err := os.Stat(name); err == nil && heldErr == nil && os.SameFile(held, named) {
			return unlock, nil
		}
		_ = l.Unlock()
	}
	return nil, saved.Refuse("another run is writing %s; wait for it, or choose another name", path)
}
