/** Words, tables and JSON for people and for scripts. */
@NullMarked
package org.cffs.admin.text;

import org.jspecify.annotations.NullMarked;
