// Package queue keeps a run's jobs and study on JetStream.
//
// A queue is disposable, because the output folder is the record. So it has one
// replica and lives in the broker's memory, where it costs no disk writes, and a
// queue that is lost or in doubt is not mended but replaced.
package queue

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracsweep/fracsweep/schemas"
)

// maxPulls bounds the worker threads that may wait at one queue. It cannot be raised later.
const maxPulls = 1 << 20

const (
	// consumerName is that of the pull consumer that a queue's workers share.
	consumerName = "workers"
	// studyObject names the study and its data in a queue's object store.
	studyObject = "study"
)

// OfStream returns the queue that a JetStream stream belongs to, if any.
func OfStream(stream string) (schemas.Queue, bool) {
	name := strings.TrimPrefix(stream, "OBJ_")
	_, rest, _ := strings.Cut(name, "_")
	run, epoch, _ := strings.Cut(rest, "_")
	q := schemas.Queue{Run: run, Epoch: epoch}
	return q, q.Name() == name
}

// Queues is the queues of one broker.
type Queues struct{ js jetstream.JetStream }

// On returns the queues that a connection reaches.
func On(nc *nats.Conn) Queues {
	js, _ := jetstream.New(nc) // Only options can fail.
	return Queues{js}
}

// Create makes an empty queue that holds a study's bundle. A worker keeps a job
// for as long as it gives a sign of life once a lease.
func (qs Queues) Create(ctx context.Context, q schemas.Queue, bundle []byte, lease time.Duration) error {
	err := qs.create(ctx, q, bundle, lease, jetstream.MemoryStorage)
	var refusal *jetstream.APIError
	const noMemory, noPeer = 10028, 10005
	if errors.As(err, &refusal) && (refusal.ErrorCode == noMemory || refusal.ErrorCode == noPeer) {
		// An outside server may grant only disk.
		if err = qs.Delete(ctx, q); err == nil {
			err = qs.create(ctx, q, bundle, lease, jetstream.FileStorage)
		}
	}
	return err
}

func (qs Queues) create(ctx context.Context, q schemas.Queue, bundle []byte, lease time.Duration, storage jetstream.StorageType) error {
	stream, err := qs.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: q.Name(), Subjects: []string{q.Subject()}, Storage: storage,
		Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
	})
	if err != nil {
		return err
	}
	// The coordinator's window bounds the jobs, and the workers count their attempts.
	_, err = stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: lease,
		MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: maxPulls,
	})
	if err != nil {
		return err
	}
	store, err := qs.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: q.Name(), Storage: storage})
	if err != nil {
		return err
	}
	_, err = store.PutBytes(ctx, studyObject, bundle)
	return err
}

// Bundle fetches a queue's study.
func (qs Queues) Bundle(ctx context.Context, q schemas.Queue) ([]byte, error) {
	store, err := qs.js.ObjectStore(ctx, q.Name())
	if err != nil {
		return nil, err
	}
	return store.GetBytes(ctx, studyObject)
}

// Held counts the jobs of a queue that wait or are being worked on. It fails if any part of the queue is gone.
func (qs Queues) Held(ctx context.Context, q schemas.Queue) (int, error) {
	consumer, err := qs.js.Consumer(ctx, q.Name(), consumerName)
	if err == nil {
		_, err = qs.js.ObjectStore(ctx, q.Name())
	}
	if err != nil {
		return 0, err
	}
	return int(consumer.CachedInfo().NumPending) + consumer.CachedInfo().NumAckPending, nil
}

// Gone reports whether an error says for certain that a queue no longer exists.
func Gone(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) || errors.Is(err, jetstream.ErrBucketNotFound)
}

// Absent reports whether an error says that nothing answers for JetStream.
func Absent(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
}

// List returns every queue of which the broker has a part.
func (qs Queues) List(ctx context.Context) (map[schemas.Queue]bool, error) {
	found, names := map[schemas.Queue]bool{}, qs.js.StreamNames(ctx)
	for name := range names.Name() {
		if q, ours := OfStream(name); ours {
			found[q] = true
		}
	}
	return found, names.Err()
}

// Delete removes whatever there is of a queue.
func (qs Queues) Delete(ctx context.Context, q schemas.Queue) error {
	// A stream on a dead member of a cluster is deleted without an answer, so neither waits for the other.
	store := make(chan error, 1)
	go func() { store <- qs.js.DeleteStream(ctx, "OBJ_"+q.Name()) }()
	for _, err := range []error{qs.js.DeleteStream(ctx, q.Name()), <-store} {
		if err != nil && !Gone(err) {
			return err
		}
	}
	return nil
}

// Purge deletes every queue of a run but the one whose epoch is spare.
func (qs Queues) Purge(ctx context.Context, run, spare string) error {
	all, err := qs.List(ctx)
	results, asked := make(chan error), 0
	for q := range all {
		if q.Run == run && q.Epoch != spare {
			asked++
			go func() { results <- qs.Delete(ctx, q) }()
		}
	}
	for range asked {
		err = errors.Join(err, <-results)
	}
	return err
}

// Pull asks for one job, to be sent to inbox within wait, or at once if wait is
// zero. If there is none, a message without a body comes; see [Idle].
func Pull(nc *nats.Conn, q schemas.Queue, inbox string, wait time.Duration) error {
	// The library's Fetch listens only for the length of a call. A job that came
	// a moment late would be lost for a lease, and would count as a worker's death.
	subject := "$JS.API.CONSUMER.MSG.NEXT." + q.Name() + "." + consumerName
	return nc.PublishRequest(subject, inbox, fmt.Appendf(nil, `{"batch":1,"expires":%d,"no_wait":%t}`, wait, wait == 0))
}

// Idle reports whether a message says that a sound queue had no job in time.
func Idle(m *nats.Msg) bool {
	status := m.Header.Get("Status")
	return status == "404" || status == "408"
}

// Ticket is the subject on which the broker hears about one delivery of a job.
type Ticket string

// Of reports whether the ticket was issued by a queue.
func (t Ticket) Of(q schemas.Queue) bool {
	return strings.HasPrefix(string(t), "$JS.ACK.") && strings.Contains(string(t), "."+q.Name()+"."+consumerName+".")
}

// A ticket's messages may be lost, which at worst makes its job run again.
func (t Ticket) send(nc *nats.Conn, word string) { _ = nc.Publish(string(t), []byte(word)) }

// Done removes the job from its queue.
func (t Ticket) Done(nc *nats.Conn) { t.send(nc, "+ACK") }

// Alive renews the job's lease.
func (t Ticket) Alive(nc *nats.Conn) { t.send(nc, "+WPI") }

// Release passes the job on at once. It counts as a lost attempt.
func (t Ticket) Release(nc *nats.Conn) { t.send(nc, "-NAK") }
