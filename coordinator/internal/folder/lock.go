package folder

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"time"

	"github.com/fracsweep/fracsweep/internal/flock"
	"github.com/fracsweep/fracsweep/internal/wire"
)

// A folder has two locks. The operating system's ends with its process, however
// that dies, and reaches across machines on most NFS mounts. Where it is local or
// missing (nolock, some Lustre mounts), the holder's pulse in a second file keeps
// other machines out.
const pulseEvery = time.Second

// quietPulses is the number of missed pulses after which a holder is taken for dead.
const quietPulses = 6

type holder struct {
	ID    string `json:"id"`
	Host  string `json:"host"`
	PID   int    `json:"pid"`
	Pulse int64  `json:"pulse"`
}

type lock struct {
	file  *os.File
	pulse string
	self  holder
	stop  context.CancelFunc
	// lost is closed when check fails, and quiet when our pulse has ended.
	lost, quiet chan struct{}
}

func acquire(ctx context.Context, path string, log *slog.Logger) (*lock, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // An unknown host only makes a resume wait.
	l := &lock{
		file: file, pulse: path + ".holder", self: holder{ID: wire.NewID(), Host: host, PID: os.Getpid()},
		lost: make(chan struct{}), quiet: make(chan struct{}),
	}
	if err := l.claim(ctx, log); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	ctx, l.stop = context.WithCancel(context.WithoutCancel(ctx))
	go l.beat(ctx)
	return l, nil
}

func (l *lock) claim(ctx context.Context, log *slog.Logger) error {
	err := flock.Lock(l.file)
	other := l.read()
	if errors.Is(err, flock.ErrLocked) {
		return inUse(other)
	}
	if provenDead := err == nil && other.Host == l.self.Host && other.Host != ""; other.ID != "" && !provenDead {
		log.Info("making sure that the folder's last coordinator is gone", "host", other.Host, "pid", other.PID)
		for range quietPulses {
			if !wire.Pause(ctx, pulseEvery) {
				return ctx.Err()
			}
			if now := l.read(); now != other && now.ID != "" {
				return inUse(now)
			}
		}
	}
	return l.write()
}

func inUse(by holder) error {
	who := ""
	if by.ID != "" {
		who = fmt.Sprintf(" (process %d on %s)", by.PID, by.Host)
	}
	return fmt.Errorf("another coordinator is using this folder%s; wait for it or stop it, or choose another --out", who)
}

// read opens the file afresh, which makes NFS fetch it. No file is no holder.
func (l *lock) read() holder {
	var h holder
	if content, err := os.ReadFile(l.pulse); err != nil || json.Unmarshal(content, &h) != nil {
		return holder{}
	}
	return h
}

// write goes over the old pulse at a fixed length, so it needs no room on a full disk.
func (l *lock) write() error {
	const length = 512
	content, _ := json.Marshal(l.self) // Plain data always encodes.
	file, err := os.OpenFile(l.pulse, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(append(content, bytes.Repeat([]byte(" "), max(0, length-len(content)))...))
	return errors.Join(err, file.Close())
}

// check says why the folder is no longer the holder's. A disk that does not answer is no reason.
func (l *lock) check() error {
	if id := l.read().ID; id != "" && id != l.self.ID {
		return errors.New("another coordinator has taken the output folder")
	}
	if _, err := os.Stat(l.file.Name()); errors.Is(err, fs.ErrNotExist) {
		return errors.New("the output folder was deleted or moved during the run")
	}
	return nil
}

func (l *lock) beat(ctx context.Context) {
	defer close(l.quiet)
	for wire.Pause(ctx, pulseEvery) {
		if l.check() != nil {
			close(l.lost)
			return
		}
		l.self.Pulse++
		_ = l.write() // A disk that fails will stop the run through its journal.
	}
}

// release leaves the locked file in place: removing it would let two
// coordinators lock two files of one name.
func (l *lock) release() error {
	l.stop()
	<-l.quiet
	if l.check() == nil {
		_ = os.Remove(l.pulse) // If it stays, it is a dead holder's.
	}
	return l.file.Close()
}
