// Package schemas defines what a coordinator and its workers say to each other:
// the job message, the form of a result and the names that they use on NATS.
//
// A coordinator announces its run on [RunsSubject] and names a [Queue]. The
// queue's object store holds the study, and its work-queue stream holds a
// window of [Job] messages. A worker pulls one job, computes it and sends the
// result to the run's [ResultSubject], in parts if it is large. The coordinator
// acknowledges the job once the result is on its disk.
//
// A result is a sequence of Arrow IPC streams, each preceded by its length as
// a little-endian uint64. Each stream holds one record batch, and its schema
// names the table under the metadata key [TableKey].
//
// A job is a pure function of the study and its [Work], so any job may run twice.
package schemas
