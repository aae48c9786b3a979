/** Real programs and heavy use on real mounts: killed daemons, full disks, quotas and memory. */
package org.cffs.mount.loads;
