package transfer

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/paws-go/paws/internal/members"
	"github.com/paws-go/paws/service/s3"
)

var (
	errEscapes  = errors.New("its key does not name a file inside the folder")
	errCollides = errors.New("another key names the same file")
)

// A planner walks the two listings side by side, so its memory grows only with
// the deletions and the oddities.
type planner struct {
	*syncer
	checks errgroup.Group
	extra  []*entry
	// spared has the names, of files or of folders without their slash, that the
	// source may have although its listing does not show them.
	spared map[string]bool
}

func (p *planner) planCopies(ctx context.Context) error {
	p.spared = map[string]bool{}
	p.checks.SetLimit(cap(p.slots))
	defer func() { _ = p.checks.Wait() }()
	sourceClient := p.source
	if p.to.local() {
		sourceClient = p.client
	}
	sources, targets := p.side(ctx, sourceClient, p.from, p.to), listing(func(func(*entry, error) bool) {})
	if p.needsTarget() {
		sources, targets = inOrder(p.from, sources), inOrder(p.to, p.side(ctx, p.client, p.to, p.from))
	}
	nextTarget, stop := iter.Pull2(targets)
	defer stop()
	target, targetErr, _ := nextTarget()
	for source, err := range sources {
		for ; err == nil && target != nil && target.name < source.name; target, targetErr, _ = nextTarget() {
			p.noteExtra(target)
		}
		if err = errors.Join(err, targetErr, context.Cause(ctx)); err != nil {
			return err
		}
		change := Change{Name: source.name, Source: &source.File}
		if target != nil && target.name == source.name {
			if target.skip == nil {
				change.Target = &target.File
			}
			target, targetErr, _ = nextTarget()
		}
		p.consider(ctx, change, source.skip)
	}
	for ; p.deleteExtra && target != nil; target, targetErr, _ = nextTarget() {
		p.noteExtra(target)
	}
	return targetErr
}

func (p *planner) needsTarget() bool {
	if p.to.local() {
		if _, err := os.Stat(p.to.folder); errors.Is(err, fs.ErrNotExist) {
			return false
		}
	}
	return p.comparison != Always || p.deleteExtra
}

// side lists l without what the filter rejects, and without the other side if that lies inside it.
func (p *planner) side(ctx context.Context, client *s3.Client, l, other Location) listing {
	nested := p.source == p.client && l.holds(other)
	return func(yield func(*entry, error) bool) {
		for e, err := range p.list(ctx, client, l) {
			if err == nil && e.skip != nil && l == p.from {
				p.spared[strings.TrimSuffix(e.name, "/")] = true
			}
			if err == nil && (nested && strings.HasPrefix(l.prefix+e.name, other.prefix) || !p.wanted(e)) {
				continue
			}
			if !yield(e, err) {
				return
			}
		}
	}
}

func (p *planner) wanted(e *entry) bool { return p.filter == nil || p.filter(e.name) }

// inOrder fails a listing that is not sorted, which would make files seem to be missing.
func inOrder(l Location, entries listing) listing {
	return func(yield func(*entry, error) bool) {
		last := ""
		for e, err := range entries {
			if err == nil && e.name < last {
				e, err = nil, fmt.Errorf("%s cannot be synced, because it lists %q after %q", l, e.name, last)
			}
			if !yield(e, err) || err != nil {
				return
			}
			last = e.name
		}
	}
}

func (p *planner) noteExtra(target *entry) {
	if p.deleteExtra && target.skip == nil && !target.aliased {
		p.extra = append(p.extra, target)
	}
}

func (p *planner) consider(ctx context.Context, change Change, skip error) {
	if skip == nil && p.to.local() {
		skip = p.placeKey(ctx, &change)
	}
	switch {
	case skip != nil:
		p.record(change, &SkipError{p.from.place(change.Name), skip})
	case change.Target == nil || p.comparison == Always || change.Source.Size != change.Target.Size:
		p.submit(change)
	case p.comparison == ByChecksum || p.comparison == BySizeAndTime && p.tooCloseToTell(change):
		p.checks.Go(func() error {
			p.decide(change, !p.sameContent(ctx, change))
			return nil
		})
	default:
		p.decide(change, p.comparison == BySizeAndTime && p.outdated(change))
	}
}

func (p *planner) decide(change Change, changed bool) {
	if changed {
		p.submit(change)
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.summary.Unchanged++
}

func (p *planner) outdated(change Change) bool {
	if p.to.local() {
		return change.Source.ModTime.Unix() != change.Target.ModTime.Unix()
	}
	return change.Source.ModTime.After(change.Target.ModTime)
}

// tooCloseToTell reports whether a file seems newer only because S3 gives times in whole seconds.
func (p *planner) tooCloseToTell(change Change) bool {
	return p.from.local() && p.outdated(change) && change.Source.ModTime.Unix() == change.Target.ModTime.Unix()
}

// tidy returns the file's name for a key such as "/a//b".
func tidy(name string) string { return path.Clean(strings.TrimLeft(name, "/")) }

// placeKey checks that a key names a file of its own inside the folder. If the
// file's name is not the key's, it looks the target up afresh.
func (p *planner) placeKey(ctx context.Context, change *Change) error {
	name := tidy(change.Name)
	if _, err := filepath.Localize(name); err != nil || name == "." || strings.HasSuffix(change.Name, "/") ||
		strings.Contains("/"+change.Name+"/", "/../") {
		return errEscapes
	}
	if name == change.Name {
		return nil
	}
	taken := p.spared[name]
	if p.spared[name] = true; taken {
		return errCollides
	}
	_, err := p.client.HeadObject(ctx, members.Copy(new(s3.HeadObjectInput), p.getInput(name)))
	if err == nil {
		return errCollides
	} else if statusOf(err) != http.StatusNotFound {
		return err
	}
	if info, err := os.Stat(p.to.place(name)); err == nil && info.Mode().IsRegular() {
		change.Target = &File{Size: info.Size(), ModTime: info.ModTime()}
	}
	return nil
}

func (p *planner) planDeletions(ctx context.Context) error {
	for _, target := range p.extra {
		if ctx.Err() == nil && !p.isSpared(target.name) {
			p.submit(Change{Name: target.name, Target: &target.File})
		}
	}
	return nil
}

func (p *planner) isSpared(name string) bool {
	for !p.spared[name] {
		end := strings.LastIndexByte(name, '/')
		if end < 0 {
			return false
		}
		name = name[:end]
	}
	return true
}
