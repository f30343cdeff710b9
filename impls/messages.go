package impls

import (
	"errors"
	"fmt"
)

func (s *session[S]) update(c *Call) error {
	message, err := s.set.Update(s.at(c.Handle), c.Update)
	c.Message, c.Dump = nil, c.Dump[:0]
	switch {
	case errors.Is(err, ErrRefused):
		c.Refused = true
	case err != nil:
		c.Err = err
	case s.set.Deliver != nil && s.set.Flush == nil:
		return s.emit(c, message)
	}
	return nil
}

func (s *session[S]) deliver(c *Call) error {
	message, err := s.isolate(c, c.Message)
	if message != nil {
		c.Err = s.set.Deliver(s.at(c.Handle), message)
	}
	return err
}

func (s *session[S]) join(c *Call) error {
	earlier, err := s.isolate(c, c.Message)
	if err != nil {
		return err
	}
	later, err := s.isolate(c, c.Next)
	if err != nil {
		return err
	}
	joined := earlier
	if earlier == nil {
		joined = later
	} else if later != nil {
		joined, c.Err = s.set.Join(earlier, later)
	}
	if c.Err != nil {
		joined = nil
	}
	return s.emit(c, joined)
}

// emit makes message the result of the call.
func (s *session[S]) emit(c *Call, message any) (err error) {
	if c.Live {
		c.Message, c.Next = message, s.copyOrSame(message)
		return nil
	}
	if c.Message, err = s.isolate(c, message); err == nil {
		c.Dump, err = s.messages.Encode(c.Dump[:0], c.Message)
	}
	return err
}

func (s *session[S]) copyOrSame(message any) any {
	if own, err := s.messages.Copy(message); err == nil {
		return own
	}
	return message
}

// isolate returns a copy of message that nothing else holds, unless the call is live.
func (s *session[S]) isolate(c *Call, message any) (any, error) {
	if c.Live {
		return message, nil
	}
	own, err := s.messages.Copy(message)
	if err != nil {
		return nil, opaque{fmt.Errorf("cannot copy a message of type %T: %w", message, err)}
	}
	return own, nil
}
