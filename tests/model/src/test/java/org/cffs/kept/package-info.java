/** Holds the code and docs/format.md to images of the released format, which never change. */
package org.cffs.kept;
