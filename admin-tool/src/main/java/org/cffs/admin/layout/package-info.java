/** Shows a survey of the layout: as text, as a map in the terminal, and as a web page. */
@NullMarked
package org.cffs.admin.layout;

import org.jspecify.annotations.NullMarked;
