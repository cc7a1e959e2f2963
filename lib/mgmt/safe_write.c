// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The text goes to a new file, which takes the old one's name once it is on the
 * disk. Functions that fail leave the cause in errno.
 */
#include <zebra.h>

#include <grp.h>
#include <libgen.h>
#include <pwd.h>
#include <sys/xattr.h>

#include <lib/command.h>

#include "lib/mgmt/safe_write.h"

#define ACL_ATTRIBUTE "system.posix_acl_access"

struct file {
	/* Not a symbolic link. */
	char path[PATH_MAX];
	bool exists;
	struct stat status;
	char *text;
	size_t size;
};

/* As for a file that is mounted by itself, or in a folder that is not ours. */
static bool names_are_fixed(void)
{
	return errno == EBUSY || errno == EACCES || errno == EPERM ||
	       errno == EROFS;
}

static bool join(char path[PATH_MAX], const char *start, const char *end)
{
	if (snprintf(path, PATH_MAX, "%s%s", start, end) < PATH_MAX)
		return true;
	errno = ENAMETOOLONG;
	return false;
}

/* Unlike realpath(), this follows a link to a file that is yet to be made. */
static bool follow_links(const char *start, char path[PATH_MAX])
{
	char folder[PATH_MAX], target[PATH_MAX];

	if (!join(path, start, ""))
		return false;
	for (int i = 0; i < MAXSYMLINKS; i++) {
		ssize_t length = readlink(path, target, sizeof(target) - 1);
		const char *slash = strrchr(path, '/');

		if (length < 0)
			return errno == EINVAL || errno == ENOENT;
		target[length] = '\0';
		strlcpy(folder, path,
			slash && *target != '/' ? slash - path + 2 : 1);
		if (!join(path, folder, target))
			return false;
	}
	errno = ELOOP;
	return false;
}

static void describe_new(struct stat *status)
{
	const struct passwd *user = getpwnam(FRR_USER);
	const struct group *group = getgrnam(FRR_GROUP);

	status->st_uid = user ? user->pw_uid : geteuid();
	status->st_gid = group ? group->gr_gid : getegid();
	status->st_mode = CONFIGFILE_MASK;
}

static bool read_old(struct file *old, const char *path)
{
	FILE *stream;
	bool whole;

	if (!follow_links(path, old->path))
		return false;
	old->exists = !stat(old->path, &old->status);
	if (!old->exists) {
		describe_new(&old->status);
		return true;
	}
	/* Above all, /dev/null is not to be replaced. */
	if (!S_ISREG(old->status.st_mode)) {
		errno = S_ISDIR(old->status.st_mode) ? EISDIR : ENOTSUP;
		return false;
	}
	stream = fopen(old->path, "re");
	if (!stream)
		return false;
	old->text = XMALLOC(MTYPE_TMP, old->status.st_size + 1);
	old->size = fread(old->text, 1, old->status.st_size, stream);
	whole = !ferror(stream);
	(void)fclose(stream);
	return whole;
}

static bool write_and_sync(int fd, const char *text, size_t size)
{
	for (ssize_t length; size; text += length, size -= length) {
		length = TEMP_FAILURE_RETRY(write(fd, text, size));
		if (length < 0)
			return false;
	}
	return !fsync(fd);
}

/* Only root can give a file away. Others keep the group if they are in it. */
static bool copy_permissions(int fd, const struct file *old)
{
	char acl[4096];
	ssize_t size = getxattr(old->path, ACL_ATTRIBUTE, acl, sizeof(acl));

	if (fchown(fd, old->status.st_uid, old->status.st_gid) &&
	    fchown(fd, -1, old->status.st_gid) && errno != EPERM &&
	    errno != EINVAL)
		return false;
	return !fchmod(fd, old->status.st_mode & ACCESSPERMS) &&
	       (size < 0 || !fsetxattr(fd, ACL_ATTRIBUTE, acl, size, 0));
}

static void discard(const char *draft)
{
	int error = errno;

	unlink(draft);
	errno = error;
}

/* Makes a file like @old beside @path, and puts its name in @draft. */
static bool write_draft(char draft[PATH_MAX], const char *path,
			const struct file *old, const char *text, size_t size)
{
	int fd = join(draft, path, ".XXXXXX") ? mkostemp(draft, O_CLOEXEC) : -1;
	bool written;

	if (fd < 0)
		return false;
	written = copy_permissions(fd, old) && write_and_sync(fd, text, size);
	if (!close(fd) && written)
		return true;
	discard(draft);
	return false;
}

static bool publish(char *draft, const char *path)
{
	int folder;

	if (rename(draft, path)) {
		discard(draft);
		return false;
	}
	folder = open(dirname(draft), O_RDONLY | O_CLOEXEC);
	if (folder >= 0) {
		fsync(folder);
		close(folder);
	}
	return true;
}

/* The space is reserved first, so that a full disk changes nothing. */
static bool overwrite(const struct file *old, const char *text, size_t size)
{
	int fd = open(old->path, O_WRONLY | O_CLOEXEC), error;
	bool written;

	if (fd < 0)
		return false;
	error = size ? posix_fallocate(fd, 0, (off_t)size) : 0;
	if (!error && !write_and_sync(fd, text, size)) {
		error = errno;
		lseek(fd, 0, SEEK_SET);
		write_and_sync(fd, old->text, old->size);
	}
	written = !ftruncate(fd, (off_t)(error ? old->size : size)) && !error;
	if (error)
		errno = error;
	return !close(fd) && written;
}

static bool back_up(struct vty *vty, const char *path, const struct file *old)
{
	char backup[PATH_MAX], draft[PATH_MAX];
	int error;

	if (join(backup, path, CONF_BACKUP_EXT) &&
	    write_draft(draft, backup, old, old->text, old->size) &&
	    publish(draft, backup))
		return true;
	error = errno;
	vty_out(vty, "%% Cannot write the backup %s: %m\n", backup);
	errno = error;
	return false;
}

static bool replace(struct vty *vty, const char *path, const struct file *old,
		    const char *text)
{
	size_t size = strlen(text);
	char draft[PATH_MAX];
	bool drafted = write_draft(draft, old->path, old, text, size);

	if (!drafted && !(old->exists && names_are_fixed()))
		return false;
	if (old->exists && !back_up(vty, path, old) && !names_are_fixed()) {
		if (drafted)
			discard(draft);
		return false;
	}
	if (drafted && publish(draft, old->path))
		return true;
	return (!drafted || names_are_fixed()) && overwrite(old, text, size);
}

int safe_write(struct vty *vty, const char *path, const char *text)
{
	struct file old = {};
	bool saved = read_old(&old, path) && replace(vty, path, &old, text);

	if (!saved)
		vty_out(vty, "%% Cannot save %s, which is unchanged: %m\n",
			path);
	XFREE(MTYPE_TMP, old.text);
	/* vtysh would exit with status 0 after CMD_WARNING. */
	return saved ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}
