/** Counts what a daemon does, and traces it on request. */
@NullMarked
package org.cffs.control.monitor;

import org.jspecify.annotations.NullMarked;
