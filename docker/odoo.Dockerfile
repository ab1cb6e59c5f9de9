FROM odoo:19

COPY --chown=odoo docker/start-odoo docker/connect.py /opt/perish/
# Not in /mnt/extra-addons: that is a volume, and would keep the old addon after a rebuild.
# The whole context, as a glob would merge the addon and its bridges into one folder.
COPY --chown=odoo . /opt/perish/addons

ENV ODOO_ADDONS_PATH=/opt/perish/addons,/mnt/extra-addons

# The image's own entry point would put the database password on Odoo's command line.
ENTRYPOINT ["bash", "/opt/perish/start-odoo"]
CMD ["--http-interface=0.0.0.0"]
