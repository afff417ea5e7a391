package schemas_test

import (
	"fmt"
	"log"

	"github.com/fracsweep/fracsweep/schemas"
)

func ExampleDecodeJob() {
	job, err := schemas.DecodeJob([]byte(`{"version": 1, "run": "5f2c", "study": "9be1", "number": 3, "first": 24, "count": 8}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("send points %d to %d to %s\n", job.First, job.First+job.Count-1, schemas.ResultSubject(job.Run))

	_, err = schemas.DecodeJob([]byte(`{"version": 2}`))
	fmt.Println(err)
	// Output:
	// send points 24 to 31 to fracsweep.results.5f2c
	// incompatible version: the job is of version 2 and this program reads version 1
}
