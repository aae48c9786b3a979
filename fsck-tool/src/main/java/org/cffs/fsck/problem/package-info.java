/** What can be wrong, and how it is worded. */
package org.cffs.fsck.problem;
