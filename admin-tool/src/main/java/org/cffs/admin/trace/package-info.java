/** Records a daemon's trace, pairs its events, and reports on them. */
@NullMarked
package org.cffs.admin.trace;

import org.jspecify.annotations.NullMarked;
