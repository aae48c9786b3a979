/** Finds what the arguments name, a mount or an image, and opens it. */
@NullMarked
package org.cffs.admin.session;

import org.jspecify.annotations.NullMarked;
