package transfer

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/paws-go/paws/internal/s3url"
	"github.com/paws-go/paws/service/s3"
)

// A Change is one thing that Sync does to its target.
type Change struct {
	// Name is relative to the folder or prefix, with forward slashes.
	Name string
	// Source is what is copied. It is nil if the change is a deletion.
	Source *File
	// Target is what is replaced or deleted. It is nil if the target has no such file or was not listed.
	Target *File
}

// A Summary counts what Sync did.
type Summary struct {
	// Copied, Deleted and Unchanged count files.
	Copied, Deleted, Unchanged int
	// Bytes is the size of the files copied.
	Bytes int64
}

// A SkipError says why Sync did not try to copy something: it cannot be read, is
// not a regular file, or has a key that names no file inside the target folder.
type SkipError struct {
	// Path is the local path or the s3:// URL.
	Path string
	// Err is the reason.
	Err error
}

// Error gives the path and the reason.
func (e *SkipError) Error() string { return "skipped " + e.Path + ": " + e.Err.Error() }

// Unwrap returns the reason.
func (e *SkipError) Unwrap() error { return e.Err }

// A SyncError says that Sync went through everything, and that some files failed or were skipped.
type SyncError struct {
	// Failures has each file's error by its name.
	Failures map[string]error
}

// Error counts the failures and describes the first.
func (e *SyncError) Error() string {
	if len(e.Failures) == 0 {
		return "no file failed to sync"
	}
	first := slices.Min(slices.Collect(maps.Keys(e.Failures)))
	return fmt.Sprintf("%d file(s) failed to sync; the first is %q: %v", len(e.Failures), first, e.Failures[first])
}

// Unwrap returns the files' errors.
func (e *SyncError) Unwrap() []error { return slices.Collect(maps.Values(e.Failures)) }

// Sync copies what is new or changed from a folder to a prefix, from a prefix to
// a folder, or between prefixes. A file that fails does not stop the others: the
// error is then a [*SyncError]. Any other error means that Sync stopped early.
// The summary is true either way.
//
// Nothing is written or removed outside a target folder, whatever the keys are
// and wherever the folder's symbolic links lead.
func (m *Manager) Sync(ctx context.Context, from, to Location, options ...Option) (Summary, error) {
	c, err := m.configure(options)
	switch {
	case err != nil:
		return Summary{}, err
	case from.local() && to.local():
		return Summary{}, errors.New("a sync needs a bucket on at least one side")
	case from.local() && from.folder == "" || to.local() && to.folder == "":
		return Summary{}, errors.New("a sync needs a folder's path or a bucket's name on each side")
	}
	s := &syncer{config: c, from: from, to: to, failures: map[string]error{}}
	s.openRoot = sync.OnceValues(func() (_ *os.Root, err error) {
		s.root, err = makeRoot(to.folder)
		return s.root, err
	})
	if err = s.run(ctx); s.root != nil {
		_ = s.root.Close()
	}
	if err == nil && len(s.failures) > 0 {
		err = &SyncError{s.failures}
	}
	return s.summary, err
}

type syncer struct {
	*config
	from, to Location
	openRoot func() (*os.Root, error) // makes the target folder on first use, so a dry run does not
	root     *os.Root
	queue    chan task

	asking   sync.Mutex
	mu       sync.Mutex
	summary  Summary
	failures map[string]error
}

type task struct {
	Change
	job *job
}

// lookAhead is how many changes may wait their turn, so that progress knows its total early.
const lookAhead = 1000

func (s *syncer) run(ctx context.Context) error {
	p := &planner{syncer: s}
	if err := s.work(ctx, p.planCopies); err != nil {
		return err
	}
	return s.work(ctx, p.planDeletions)
}

// work makes the changes that plan submits.
func (s *syncer) work(ctx context.Context, plan func(context.Context) error) error {
	s.queue = make(chan task, lookAhead)
	var workers sync.WaitGroup
	for range cap(s.slots) {
		workers.Go(func() {
			for t := range s.queue {
				if ctx.Err() == nil {
					s.perform(ctx, t)
				}
			}
		})
	}
	err := plan(ctx)
	close(s.queue)
	if workers.Wait(); ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (s *syncer) submit(change Change) {
	if s.approve != nil && !s.ask(change) {
		return
	}
	t := task{change, s.newJob()}
	if change.Source != nil {
		t.job.gauge.expect(change.Source.Size)
	}
	s.queue <- t
}

func (s *syncer) ask(change Change) bool {
	s.asking.Lock()
	defer s.asking.Unlock()
	return s.approve(change)
}

func (s *syncer) perform(ctx context.Context, t task) {
	var err error
	switch {
	case t.Source == nil:
		err = s.remove(ctx, t.Name, t.Target)
	case s.from.local():
		err = s.send(ctx, t)
	case s.to.local():
		err = s.receive(ctx, t)
	default:
		err = s.copy(ctx, t)
	}
	if err != nil {
		t.job.gauge.abandon()
	}
	if err == nil || ctx.Err() == nil {
		s.record(t.Change, err)
	}
}

func (s *syncer) record(change Change, err error) {
	s.mu.Lock()
	switch {
	case err != nil:
		s.failures[change.Name] = err
	case change.Source == nil:
		s.summary.Deleted++
	default:
		s.summary.Copied++
		s.summary.Bytes += change.Source.Size
	}
	s.mu.Unlock()
	if s.report != nil {
		s.report(change, err)
	}
}

func (s *syncer) putInput(name string) *s3.PutObjectInput {
	return edited(s.config, &s3.PutObjectInput{Bucket: s.to.bucket, Key: s.to.prefix + name})
}

func (s *syncer) getInput(name string) *s3.GetObjectInput {
	return edited(s.config, &s3.GetObjectInput{Bucket: s.from.bucket, Key: s.from.prefix + name})
}

func (s *syncer) copyInput(name string) *s3.CopyObjectInput {
	source := s3url.CopySource(s.from.bucket, s.from.prefix+name)
	return edited(s.config, &s3.CopyObjectInput{Bucket: s.to.bucket, Key: s.to.prefix + name, CopySource: source})
}

func (s *syncer) send(ctx context.Context, t task) error {
	file, err := os.Open(s.from.place(t.Name))
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) {
		return &SkipError{s.from.place(t.Name), reason(err)}
	} else if err != nil {
		return err
	}
	defer file.Close()
	in := s.putInput(t.Name)
	in.Body = file
	_, err = t.job.upload(ctx, in)
	return err
}

func (s *syncer) receive(ctx context.Context, t task) error {
	dir, name := path.Split(tidy(t.Name))
	dir = filepath.FromSlash(path.Clean(dir))
	_, err := t.job.downloadFile(ctx, s.getInput(t.Name), name, func() (*os.Root, error) {
		root, err := s.openRoot()
		if err != nil {
			return nil, err
		}
		folder, err := root.OpenRoot(dir)
		if errors.Is(err, fs.ErrNotExist) {
			// Another worker may make the same folders meanwhile.
			if err = root.MkdirAll(dir, 0o777); err == nil || errors.Is(err, fs.ErrExist) {
				folder, err = root.OpenRoot(dir)
			}
		}
		return folder, err
	})
	return err
}

func (s *syncer) copy(ctx context.Context, t task) error {
	// Parts other than the source's would leave the next sync nothing to compare,
	// whereas a single request keeps the source's checksum.
	partSize := s.partSizeFor(t.Source.Size)
	if s.comparison == ByChecksum && int64(etagDigest(t.Source.ETag).parts) != (t.Source.Size+partSize-1)/partSize {
		t.job.config = clone(s.config)
		t.job.threshold = maxPartSize
	}
	_, err := t.job.copy(ctx, s.copyInput(t.Name), t.Source.Size)
	return err
}

func (s *syncer) remove(ctx context.Context, name string, listed *File) error {
	if !s.to.local() {
		in := edited(s.config, &s3.DeleteObjectInput{Bucket: s.to.bucket, Key: s.to.prefix + name})
		_, err := inSlot(ctx, s.slots, func() (*s3.DeleteObjectOutput, error) { return s.client.DeleteObject(ctx, in) })
		return err
	}
	root, err := s.openRoot()
	if err != nil {
		return err
	}
	// Where case is ignored, the name may now be that of a file just downloaded.
	if info, err := os.Stat(s.to.place(name)); err == nil && (info.Size() != listed.Size || !info.ModTime().Equal(listed.ModTime)) {
		return errors.New("it was written after it was listed, so it was kept")
	}
	return root.Remove(filepath.FromSlash(name))
}
