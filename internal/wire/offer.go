package wire

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/schemas"
)

// The pause before asking again doubles from firstRetry to lastRetry, give or take half.
const firstRetry, lastRetry = 10 * time.Millisecond, 500 * time.Millisecond

// IsKnock reports whether a message only asks if there is room for a part. The answer is Busy or Taken.
func IsKnock(m *nats.Msg) bool { return len(m.Header) == 0 && len(m.Data) == 0 }

// Offer sends a part until there is a verdict other than Busy, through any loss
// of broker or coordinator. Between tries it only knocks, so that a thousand
// waiting workers do not drown a coordinator that is already behind.
func (p Part) Offer(ctx context.Context, nc *nats.Conn, run string, body []byte, patience time.Duration) (Verdict, error) {
	knocking := false
	for pause := firstRetry; ctx.Err() == nil; {
		m := &nats.Msg{Subject: schemas.ResultSubject(run)}
		if !knocking {
			m = p.Message(run, body)
		}
		limited, cancel := context.WithTimeout(ctx, patience)
		reply, err := nc.RequestMsgWithContext(limited, m)
		cancel()
		switch {
		case errors.Is(err, nats.ErrMaxPayload):
			return "", err
		case err != nil || Verdict(reply.Data) == Busy:
			Pause(ctx, pause/2+rand.N(pause))
			knocking, pause = true, min(2*pause, lastRetry)
		case knocking:
			knocking = false
		default:
			return Verdict(reply.Data), nil
		}
	}
	return "", ctx.Err()
}
