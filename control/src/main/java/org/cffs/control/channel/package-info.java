/**
 * Carries a request to a daemon and its reply back, in messages of a fixed size.
 *
 * <p>The client sends the request in parts, and the daemon runs it as a job on a thread of its own.
 * The client then polls: for progress and streamed output while the job runs, and for the parts of
 * the reply afterwards. A job that takes input is sent that first. No message waits for anything,
 * so no thread that serves FUSE is held up.
 */
@NullMarked
package org.cffs.control.channel;

import org.jspecify.annotations.NullMarked;
