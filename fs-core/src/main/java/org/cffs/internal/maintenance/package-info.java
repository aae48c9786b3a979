/** Work on a file system as a whole: tuning, resizing and scrubbing. */
@NullMarked
package org.cffs.internal.maintenance;

import org.jspecify.annotations.NullMarked;
